// Eight real rows travel as the four complex sequences of a strip, four rows to each vector of lanes: two
// as real parts, two as imaginary parts. Where the rows run out, the last one stands in for the rest.
// Their half spectra are stored in blocks of four frequencies, `pitch` bytes apart, row after row.
import { add, ELEMENT, highs, LANES, lows, mul, sub } from "./vector";

function clamp(row: i32, rows: i32): i32 {
  return min(row, rows - 1);
}

/** Stores the transpose of the 2 x 2 matrix whose rows are `a` and `b`. */
function transpose(first: i32, second: i32, a: v128, b: v128): void {
  v128.store(first, lows(a, b));
  v128.store(second, highs(a, b));
}

/** Copies four rows of length `n` into one vector of lanes or, if `back`, out of it. */
export function exchange(field: i32, row: i32, rows: i32, n: i32, strip: i32, back: bool): void {
  const r0 = field + 8 * n * clamp(row, rows),
    r1 = field + 8 * n * clamp(row + 1, rows);
  const r2 = field + 8 * n * clamp(row + 2, rows),
    r3 = field + 8 * n * clamp(row + 3, rows);
  for (let j: i32 = 0; j < n; j += 2) {
    const column = min(j, n - 2),
      at = 8 * column,
      p = strip + column * ELEMENT;
    if (back) {
      transpose(r0 + at, r1 + at, v128.load(p), v128.load(p, ELEMENT));
      transpose(r2 + at, r3 + at, v128.load(p, LANES), v128.load(p, ELEMENT + LANES));
    } else {
      transpose(p, p + ELEMENT, v128.load(r0 + at), v128.load(r1 + at));
      transpose(p + LANES, p + ELEMENT + LANES, v128.load(r2 + at), v128.load(r3 + at));
    }
  }
}

/** Splits the transform in one vector of lanes into the half spectra of its four rows. */
export function untangle(strip: i32, n: i32, row: i32, rows: i32, re: i32, im: i32, pitch: i32): void {
  const r0 = LANES * clamp(row, rows),
    r1 = LANES * clamp(row + 1, rows);
  const r2 = LANES * clamp(row + 2, rows),
    r3 = LANES * clamp(row + 3, rows);
  const half = f64x2.splat(0.5);
  for (let k: i32 = 0; 2 * k <= n; k += 2) {
    const at = (k >> 2) * pitch + (k & 2) * 8;
    const p = strip + k * ELEMENT,
      q = strip + select(n - k, 0, k > 0) * ELEMENT,
      q1 = strip + (n - k - 1) * ELEMENT;
    const pr = v128.load(p),
      qr = v128.load(q),
      pr1 = v128.load(p, ELEMENT),
      qr1 = v128.load(q1);
    transpose(re + at + r0, re + at + r1, mul(add(pr, qr), half), mul(add(pr1, qr1), half));
    const pi = v128.load(p, LANES),
      qi = v128.load(q, LANES),
      pi1 = v128.load(p, ELEMENT + LANES),
      qi1 = v128.load(q1, LANES);
    transpose(im + at + r0, im + at + r1, mul(sub(pi, qi), half), mul(sub(pi1, qi1), half));
    transpose(re + at + r2, re + at + r3, mul(add(pi, qi), half), mul(add(pi1, qi1), half));
    transpose(im + at + r2, im + at + r3, mul(sub(qr, pr), half), mul(sub(qr1, pr1), half));
  }
  for (let k = n / 2 + 1; k & 3; k++) {
    const at = (k >> 2) * pitch + (k & 3) * 8;
    for (let r = r0; r <= r3; r += LANES) {
      store<f64>(re + at + r, 0);
      store<f64>(im + at + r, 0);
    }
  }
}

/** Stores frequencies k and -k of `a + i b`, where `a` and `b` are the spectra of real rows. */
function join(strip: i32, n: i32, k: i32, ar: v128, ai: v128, br: v128, bi: v128): void {
  const p = strip + k * ELEMENT,
    q = strip + (n - k) * ELEMENT;
  if (k > 0 && p < q) {
    v128.store(p, sub(ar, bi));
    v128.store(p, add(ai, br), LANES);
    v128.store(q, add(ar, bi));
    v128.store(q, sub(br, ai), LANES);
  } else if (p <= q) {
    // These frequencies are real. An imaginary part, such as a derivative leaves, would leak into the other row.
    v128.store(p, ar);
    v128.store(p, br, LANES);
  }
}

/** The inverse of `untangle`. */
export function tangle(strip: i32, n: i32, row: i32, rows: i32, re: i32, im: i32, pitch: i32): void {
  const r0 = LANES * clamp(row, rows),
    r1 = LANES * clamp(row + 1, rows);
  const r2 = LANES * clamp(row + 2, rows),
    r3 = LANES * clamp(row + 3, rows);
  for (let k: i32 = 0; 2 * k <= n; k += 2) {
    const at = (k >> 2) * pitch + (k & 2) * 8;
    const re0 = v128.load(re + at + r0),
      re1 = v128.load(re + at + r1),
      re2 = v128.load(re + at + r2),
      re3 = v128.load(re + at + r3);
    const im0 = v128.load(im + at + r0),
      im1 = v128.load(im + at + r1),
      im2 = v128.load(im + at + r2),
      im3 = v128.load(im + at + r3);
    inline.always(join(strip, n, k, lows(re0, re1), lows(im0, im1), lows(re2, re3), lows(im2, im3)));
    inline.always(join(strip, n, k + 1, highs(re0, re1), highs(im0, im1), highs(re2, re3), highs(im2, im3)));
  }
}
