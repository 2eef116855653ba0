// One pass of a decimation-in-frequency transform of a strip. src/solver/algebra/fourier/plan.ts writes
// the records that describe the passes.
import { radix2, radix3, radix4, radix5, radixOdd } from "./butterflies";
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

/** `fixed` is the radix, as a constant so that the choice is made when compiling, or 0 for any odd one. */
function butterfly(
  fixed: i32,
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
  if (fixed === 2) inline.always(radix2(a, ai, da, b, bi, db, turn, w));
  else if (fixed === 3) inline.always(radix3(a, ai, da, b, bi, db, turn, w));
  else if (fixed === 4) inline.always(radix4(a, ai, da, b, bi, db, turn, w));
  else if (fixed === 5) inline.always(radix5(a, ai, da, b, bi, db, turn, w));
  else radixOdd(load<i32>(pass, RADIX), load<i32>(pass, ROOTS), a, ai, da, b, bi, db, turn, w);
}

function sweep(fixed: i32, pass: i32, from: i32, fromIm: i32, stride: i32, strip: i32): void {
  const radix = load<i32>(pass, RADIX),
    width = load<i32>(pass, WIDTH),
    table = load<i32>(pass, TABLE);
  const da = width * stride,
    db = width * ELEMENT;
  for (let blocks = load<i32>(pass, BLOCKS); blocks > 0; blocks--, from += radix * da, strip += radix * db) {
    for (
      let a = from, b = strip, w = table;
      b < strip + db;
      a += stride, b += ELEMENT, w += (radix - 1) * COMPLEX
    ) {
      inline.always(butterfly(fixed, pass, a, fromIm, da, b, LANES, db, true, w));
      inline.always(butterfly(fixed, pass, a + VECTOR, fromIm, da, b + VECTOR, LANES, db, true, w));
    }
  }
}

function finish(fixed: i32, pass: i32, strip: i32, to: i32, toIm: i32, stride: i32): void {
  const radix = load<i32>(pass, RADIX),
    blocks = load<i32>(pass, BLOCKS),
    table = load<i32>(pass, TABLE);
  const db = blocks * stride;
  for (let block: i32 = 0; block < blocks; block++, strip += radix * ELEMENT) {
    const b = to + load<i32>(table + 4 * block) * stride;
    inline.always(butterfly(fixed, pass, strip, LANES, ELEMENT, b, toIm, db, false, 0));
    inline.always(butterfly(fixed, pass, strip + VECTOR, LANES, ELEMENT, b + VECTOR, toIm, db, false, 0));
  }
}

export function twiddledPass(pass: i32, from: i32, fromIm: i32, stride: i32, strip: i32): void {
  const radix = load<i32>(pass, RADIX);
  if (radix === 4) inline.always(sweep(4, pass, from, fromIm, stride, strip));
  else if (radix === 2) inline.always(sweep(2, pass, from, fromIm, stride, strip));
  else if (radix === 3) inline.always(sweep(3, pass, from, fromIm, stride, strip));
  else if (radix === 5) inline.always(sweep(5, pass, from, fromIm, stride, strip));
  else inline.always(sweep(0, pass, from, fromIm, stride, strip));
}

/** Needs no twiddle factors, and writes the frequencies in their natural order. */
export function lastPass(pass: i32, strip: i32, to: i32, toIm: i32, stride: i32): void {
  const radix = load<i32>(pass, RADIX);
  if (radix === 4) inline.always(finish(4, pass, strip, to, toIm, stride));
  else if (radix === 2) inline.always(finish(2, pass, strip, to, toIm, stride));
  else if (radix === 3) inline.always(finish(3, pass, strip, to, toIm, stride));
  else if (radix === 5) inline.always(finish(5, pass, strip, to, toIm, stride));
  else inline.always(finish(0, pass, strip, to, toIm, stride));
}
