// Eight real rows travel as the four complex sequences of a strip, four rows to each vector of lanes: two
// as real parts, two as imaginary parts. Where the rows run out, the last one stands in for the rest.
// Their half spectra are stored in blocks of four frequencies. src/solver/algebra/fourier/box.ts writes
// the record `box`.
import { add, ELEMENT, highs, LANES, lows, mul, sub } from "./vector";

const LENGTH: i32 = 0;
export const ROWS: i32 = 4;
const PLANE_ROWS: i32 = 8;
/** The rows of padding after each plane of a block. */
const GAP_ROWS: i32 = 12;
/** The bytes from one block to the next. */
const PITCH: i32 = 16;
export const PLAN: i32 = 20;
/** The plan's work strip, and a second one for its result. */
export const WORK: i32 = 24;
export const STRIP: i32 = 28;

function fieldOffset(box: i32, row: i32): i32 {
  return 8 * load<i32>(box, LENGTH) * min(row, load<i32>(box, ROWS) - 1);
}

function blockOffset(box: i32, row: i32): i32 {
  row = min(row, load<i32>(box, ROWS) - 1);
  return LANES * (row + (row / load<i32>(box, PLANE_ROWS)) * load<i32>(box, GAP_ROWS));
}

/** Stores the transpose of the 2 x 2 matrix whose rows are `a` and `b`. */
function transpose(first: i32, second: i32, a: v128, b: v128): void {
  v128.store(first, lows(a, b));
  v128.store(second, highs(a, b));
}

/** Copies four rows into one vector of lanes or, if `back`, out of it. */
function exchange(box: i32, row: i32, field: i32, strip: i32, back: bool): void {
  const r0 = field + fieldOffset(box, row),
    r1 = field + fieldOffset(box, row + 1);
  const r2 = field + fieldOffset(box, row + 2),
    r3 = field + fieldOffset(box, row + 3);
  const last = 8 * (load<i32>(box, LENGTH) - 2);
  let next = 0;
  do {
    // The last two columns of an odd row overlap the two before them.
    const at = min(next, last),
      p = strip + 8 * at;
    if (back) {
      transpose(r0 + at, r1 + at, v128.load(p), v128.load(p, ELEMENT));
      transpose(r2 + at, r3 + at, v128.load(p, LANES), v128.load(p, ELEMENT + LANES));
    } else {
      transpose(p, p + ELEMENT, v128.load(r0 + at), v128.load(r1 + at));
      transpose(p + LANES, p + ELEMENT + LANES, v128.load(r2 + at), v128.load(r3 + at));
    }
    next += 16;
  } while (next < last + 16);
}

export function gather(box: i32, row: i32, field: i32, strip: i32): void {
  inline.always(exchange(box, row, field, strip, false));
}

export function scatter(box: i32, row: i32, field: i32, strip: i32): void {
  inline.always(exchange(box, row, field, strip, true));
}

/** Splits the transform in one vector of lanes into the half spectra of its four rows. */
export function untangle(box: i32, row: i32, strip: i32, re: i32, im: i32): void {
  const n = load<i32>(box, LENGTH),
    pitch = load<i32>(box, PITCH);
  const r0 = blockOffset(box, row),
    r1 = blockOffset(box, row + 1),
    r2 = blockOffset(box, row + 2),
    r3 = blockOffset(box, row + 3);
  const half = f64x2.splat(0.5);
  // Frequency n is frequency 0. The strip has a spare element for it.
  let p = strip,
    q = strip + (n - 1) * ELEMENT;
  v128.store(q, v128.load(p), ELEMENT);
  v128.store(q, v128.load(p, LANES), ELEMENT + LANES);
  let a = re,
    b = im,
    step = 16;
  do {
    const pr = v128.load(p),
      qr = v128.load(q, ELEMENT),
      pr1 = v128.load(p, ELEMENT),
      qr1 = v128.load(q);
    const pi = v128.load(p, LANES),
      qi = v128.load(q, ELEMENT + LANES),
      pi1 = v128.load(p, ELEMENT + LANES),
      qi1 = v128.load(q, LANES);
    transpose(a + r0, a + r1, mul(add(pr, qr), half), mul(add(pr1, qr1), half));
    transpose(a + r2, a + r3, mul(add(pi, qi), half), mul(add(pi1, qi1), half));
    transpose(b + r0, b + r1, mul(sub(pi, qi), half), mul(sub(pi1, qi1), half));
    transpose(b + r2, b + r3, mul(sub(qr, pr), half), mul(sub(qr1, pr1), half));
    a += step;
    b += step;
    step = pitch - step;
    p += 2 * ELEMENT;
    q -= 2 * ELEMENT;
  } while (p <= q + ELEMENT);
  for (let k = n / 2 + 1; k & 3; k++) {
    const at = (k >> 2) * pitch + (k & 3) * 8;
    for (let r = r0; r <= r3; r += LANES) {
      store<f64>(re + at + r, 0);
      store<f64>(im + at + r, 0);
    }
  }
}

/** Stores frequencies k and -k of `a + i b` at `p` and `q`, where `a` and `b` are the spectra of real rows. */
function join(p: i32, q: i32, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(p, sub(ar, bi));
  v128.store(p, add(ai, br), LANES);
  v128.store(q, add(ar, bi));
  v128.store(q, sub(br, ai), LANES);
}

/** The inverse of `untangle`. */
export function tangle(box: i32, row: i32, strip: i32, re: i32, im: i32): void {
  const n = load<i32>(box, LENGTH),
    pitch = load<i32>(box, PITCH);
  const r0 = blockOffset(box, row),
    r1 = blockOffset(box, row + 1),
    r2 = blockOffset(box, row + 2),
    r3 = blockOffset(box, row + 3);
  let p = strip,
    q = strip + (n - 1) * ELEMENT;
  let a = re,
    b = im,
    step = 16;
  do {
    const re0 = v128.load(a + r0),
      re1 = v128.load(a + r1),
      re2 = v128.load(a + r2),
      re3 = v128.load(a + r3);
    const im0 = v128.load(b + r0),
      im1 = v128.load(b + r1),
      im2 = v128.load(b + r2),
      im3 = v128.load(b + r3);
    if (p + ELEMENT < q)
      inline.always(join(p + ELEMENT, q, highs(re0, re1), highs(im0, im1), highs(re2, re3), highs(im2, im3)));
    inline.always(join(p, q + ELEMENT, lows(re0, re1), lows(im0, im1), lows(re2, re3), lows(im2, im3)));
    a += step;
    b += step;
    step = pitch - step;
    p += 2 * ELEMENT;
    q -= 2 * ELEMENT;
  } while (p < q + ELEMENT);
  // Frequencies 0 and n / 2 are real. An imaginary part, such as a derivative leaves, would leak into the other row.
  for (let k = 0; 2 * k <= n; k += (n + 1) / 2) {
    const at = re + (k >> 2) * pitch + (k & 3) * 8;
    v128.store(strip + k * ELEMENT, f64x2(load<f64>(at + r0), load<f64>(at + r1)));
    v128.store(strip + k * ELEMENT, f64x2(load<f64>(at + r2), load<f64>(at + r3)), LANES);
  }
}
