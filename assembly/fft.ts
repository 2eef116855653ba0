// The real Fourier transform of a box, in two stages: along its rows, then across them. All state is in
// the plans that the caller passes, so any number of transforms and modules may share the memory.
import { gather, PLAN, ROWS, STRIP, scatter, tangle, untangle, WORK } from "./fft/rows";
import { transformStrip } from "./fft/strip";
import { ELEMENT, LANES, VECTOR } from "./fft/vector";

/** Real rows to their half spectra. */
export function forwardRows(box: i32, field: i32, re: i32, im: i32): void {
  const work = load<i32>(box, WORK),
    strip = load<i32>(box, STRIP),
    rows = load<i32>(box, ROWS);
  for (let row = 0; row < rows; row += 8) {
    gather(box, row, field, work);
    gather(box, row + 4, field, work + VECTOR);
    transformStrip(load<i32>(box, PLAN), work, LANES, ELEMENT, strip, LANES, ELEMENT);
    untangle(box, row, strip, re, im);
    if (row + 4 < rows) untangle(box, row + 4, strip + VECTOR, re, im);
  }
}

export function inverseRows(box: i32, field: i32, re: i32, im: i32): void {
  const work = load<i32>(box, WORK),
    strip = load<i32>(box, STRIP),
    rows = load<i32>(box, ROWS);
  for (let row = 0; row < rows; row += 8) {
    tangle(box, row, work, re, im);
    tangle(box, row + 4, work + VECTOR, re, im);
    transformStrip(load<i32>(box, PLAN), work + LANES, -LANES, ELEMENT, strip + LANES, -LANES, ELEMENT);
    scatter(box, row, field, strip);
    if (row + 4 < rows) scatter(box, row + 4, field, strip + VECTOR);
  }
}

/** Transforms `count` strips that start `step` bytes apart. Pass the imaginary parts first for the inverse. */
export function columns(
  plan: i32,
  count: i32,
  step: i32,
  stride: i32,
  fromRe: i32,
  fromIm: i32,
  toRe: i32,
  toIm: i32,
): void {
  for (let at: i32 = 0; count > 0; count--, at += step) {
    transformStrip(plan, fromRe + at, fromIm - fromRe, stride, toRe + at, toIm - toRe, stride);
  }
}
