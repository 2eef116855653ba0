// The real Fourier transform of a box, in two stages: along its rows, then across them. All state is in
// the plans that the caller passes, so any number of transforms and modules may share the memory.
import { exchange, tangle, untangle } from "./fft/rows";
import { transformStrip } from "./fft/strip";
import { ELEMENT, LANES, VECTOR } from "./fft/vector";

/** Real rows of length `n` to their half spectra. `work` is the plan's work strip, and `strip` another. */
export function forwardRows(
  plan: i32,
  n: i32,
  rows: i32,
  work: i32,
  strip: i32,
  field: i32,
  re: i32,
  im: i32,
  pitch: i32,
): void {
  for (let row: i32 = 0; row < rows; row += 8) {
    exchange(field, row, rows, n, work, false);
    exchange(field, row + 4, rows, n, work + VECTOR, false);
    transformStrip(plan, work, LANES, ELEMENT, strip, LANES, ELEMENT);
    untangle(strip, n, row, rows, re, im, pitch);
    untangle(strip + VECTOR, n, row + 4, rows, re, im, pitch);
  }
}

export function inverseRows(
  plan: i32,
  n: i32,
  rows: i32,
  work: i32,
  strip: i32,
  field: i32,
  re: i32,
  im: i32,
  pitch: i32,
): void {
  for (let row: i32 = 0; row < rows; row += 8) {
    tangle(work, n, row, rows, re, im, pitch);
    tangle(work + VECTOR, n, row + 4, rows, re, im, pitch);
    transformStrip(plan, work + LANES, -LANES, ELEMENT, strip + LANES, -LANES, ELEMENT);
    exchange(field, row, rows, n, strip, true);
    exchange(field, row + 4, rows, n, strip + VECTOR, true);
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
