// One pass of a decimation-in-frequency transform of a strip. src/solver/algebra/fourier/plan.ts writes
// the records that describe the passes. Inner loops test at their end, here and in rows.ts: only then does
// V8 keep what is constant out of them.
import { radix2, radix3, radix4, radix5, radix6, radixOdd } from "./butterflies";
import { COMPLEX, ELEMENT, LANES, VECTOR } from "./vector";

export const PASS_BYTES: i32 = 20;
const RADIX: i32 = 0;
/** How many separate transforms the earlier passes have left. */
const BLOCKS: i32 = 4;
/** The butterflies in each of those. */
const WIDTH: i32 = 8;
/** Twiddle factors or, in the last pass, the frequency of each block's first output. */
const TABLE: i32 = 12;
const ROOTS: i32 = 16;

// Types stand for the radices, so that each loop below is compiled once for each, with no choice left in it.
class Two {}
class Three {}
class Four {}
class Five {}
class Six {}
class Odd {}

function butterfly<Radix>(
  pass: i32,
  a: i32,
  ai: i32,
  da: i32,
  b: i32,
  bi: i32,
  db: i32,
  turn: bool,
  w: i32,
): void {
  if (idof<Radix>() === idof<Two>()) inline.always(radix2(a, ai, da, b, bi, db, turn, w));
  else if (idof<Radix>() === idof<Three>()) inline.always(radix3(a, ai, da, b, bi, db, turn, w));
  else if (idof<Radix>() === idof<Four>()) inline.always(radix4(a, ai, da, b, bi, db, turn, w));
  else if (idof<Radix>() === idof<Five>()) inline.always(radix5(a, ai, da, b, bi, db, turn, w));
  else if (idof<Radix>() === idof<Six>()) inline.always(radix6(a, ai, da, b, bi, db, turn, w));
  else radixOdd(load<i32>(pass, RADIX), load<i32>(pass, ROOTS), a, ai, da, b, bi, db, turn, w);
}

function bothVectors<Radix>(
  pass: i32,
  a: i32,
  ai: i32,
  da: i32,
  b: i32,
  bi: i32,
  db: i32,
  turn: bool,
  w: i32,
): void {
  inline.always(butterfly<Radix>(pass, a, ai, da, b, bi, db, turn, w));
  inline.always(butterfly<Radix>(pass, a + VECTOR, ai, da, b + VECTOR, bi, db, turn, w));
}

/** From the source into the work strip. */
function first<Radix>(pass: i32, from: i32, fromIm: i32, stride: i32, work: i32): void {
  const width = load<i32>(pass, WIDTH),
    dw = (load<i32>(pass, RADIX) - 1) * COMPLEX;
  const da = width * stride,
    db = width * ELEMENT;
  let b = work,
    w = load<i32>(pass, TABLE);
  do {
    inline.always(bothVectors<Radix>(pass, from, fromIm, da, b, LANES, db, true, w));
    from += stride;
    b += ELEMENT;
    w += dw;
  } while (b < work + db);
}

/** In place. The first butterfly of a block has twiddle factors of 1. */
function middle<Radix>(pass: i32, work: i32): void {
  const radix = load<i32>(pass, RADIX),
    table = load<i32>(pass, TABLE);
  const d = load<i32>(pass, WIDTH) * ELEMENT,
    dw = (radix - 1) * COMPLEX;
  for (let blocks = load<i32>(pass, BLOCKS); blocks > 0; blocks--, work += radix * d) {
    inline.always(bothVectors<Radix>(pass, work, LANES, d, work, LANES, d, false, 0));
    let a = work + ELEMENT,
      w = table + dw;
    do {
      inline.always(bothVectors<Radix>(pass, a, LANES, d, a, LANES, d, true, w));
      a += ELEMENT;
      w += dw;
    } while (a < work + d);
  }
}

/** Into the target, with the frequencies in their natural order. It needs no twiddle factors. */
function last<Radix>(pass: i32, work: i32, to: i32, toIm: i32, stride: i32): void {
  const blocks = load<i32>(pass, BLOCKS),
    table = load<i32>(pass, TABLE);
  const step = load<i32>(pass, RADIX) * ELEMENT,
    db = blocks * stride;
  let entry = table;
  do {
    inline.always(
      bothVectors<Radix>(pass, work, LANES, ELEMENT, to + load<i32>(entry) * stride, toIm, db, false, 0),
    );
    entry += 4;
    work += step;
  } while (entry < table + 4 * blocks);
}

function run<Radix>(pass: i32, outside: i32, im: i32, stride: i32, work: i32): void {
  if (load<i32>(pass, WIDTH) === 1) last<Radix>(pass, work, outside, im, stride);
  else if (load<i32>(pass, BLOCKS) > 1 || (outside === work && im === LANES)) middle<Radix>(pass, work);
  else first<Radix>(pass, outside, im, stride, work);
}

/** `outside`, `im` and `stride` give the source for the first pass of several, and the target for the last. */
export function runPass(pass: i32, outside: i32, im: i32, stride: i32, work: i32): void {
  const radix = load<i32>(pass, RADIX);
  if (radix === 4) run<Four>(pass, outside, im, stride, work);
  else if (radix === 2) run<Two>(pass, outside, im, stride, work);
  else if (radix === 3) run<Three>(pass, outside, im, stride, work);
  else if (radix === 5) run<Five>(pass, outside, im, stride, work);
  else if (radix === 6) run<Six>(pass, outside, im, stride, work);
  else run<Odd>(pass, outside, im, stride, work);
}
