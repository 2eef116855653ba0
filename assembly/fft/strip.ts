// The complex transform of four sequences at once. A sequence is given by the address of its first real
// parts, the distance to their imaginary parts, and the stride. Swapping the two parts, in both the
// source and the target, gives the inverse. src/solver/algebra/fourier/plan.ts writes the plans.
import { putTurned } from "./butterflies";
import { PASS_BYTES, runPass } from "./passes";
import { COMPLEX, ELEMENT, LANES, VECTOR } from "./vector";

const LENGTH: i32 = 0;
/** The length that the passes transform: greater than LENGTH when Bluestein's method is used. */
const PADDED: i32 = 4;
const PASS_COUNT: i32 = 8;
const WORK: i32 = 12;
const CHIRP: i32 = 16;
const FILTER: i32 = 20;
const SECOND_WORK: i32 = 24;
const PASSES: i32 = 28;

function copy(
  count: i32,
  from: i32,
  fromIm: i32,
  fromStride: i32,
  to: i32,
  toIm: i32,
  toStride: i32,
  turn: bool,
  w: i32,
): void {
  for (; count > 0; count--, from += fromStride, to += toStride, w += COMPLEX) {
    for (let lane: i32 = 0; lane < LANES; lane += VECTOR) {
      inline.always(
        putTurned(to + lane, toIm, turn, w, v128.load(from + lane), v128.load(from + fromIm + lane)),
      );
    }
  }
}

function runPasses(
  plan: i32,
  from: i32,
  fromIm: i32,
  fromStride: i32,
  to: i32,
  toIm: i32,
  toStride: i32,
): void {
  const work = load<i32>(plan, WORK);
  const first = plan + PASSES;
  const last = first + (load<i32>(plan, PASS_COUNT) - 1) * PASS_BYTES;
  if (first === last) copy(load<i32>(plan, PADDED), from, fromIm, fromStride, work, LANES, ELEMENT, false, 0);
  for (let pass = first; pass < last; pass += PASS_BYTES) runPass(pass, from, fromIm, fromStride, work);
  runPass(last, to, toIm, toStride, work);
}

/** The source may be the target, or the plan's own work strip. */
export function transformStrip(
  plan: i32,
  from: i32,
  fromIm: i32,
  fromStride: i32,
  to: i32,
  toIm: i32,
  toStride: i32,
): void {
  const length = load<i32>(plan, LENGTH),
    padded = load<i32>(plan, PADDED);
  if (length === padded) {
    runPasses(plan, from, fromIm, fromStride, to, toIm, toStride);
    return;
  }
  // Bluestein: the transform is a convolution with a chirp, which can be done at a more convenient length.
  const re = load<i32>(plan, SECOND_WORK),
    im = re + LANES,
    chirp = load<i32>(plan, CHIRP);
  copy(length, from, fromIm, fromStride, re, LANES, ELEMENT, true, chirp);
  memory.fill(re + length * ELEMENT, 0, (padded - length) * ELEMENT);
  runPasses(plan, re, LANES, ELEMENT, re, LANES, ELEMENT);
  copy(padded, re, LANES, ELEMENT, re, LANES, ELEMENT, true, load<i32>(plan, FILTER));
  runPasses(plan, im, -LANES, ELEMENT, im, -LANES, ELEMENT);
  copy(length, re, LANES, ELEMENT, to, toIm, toStride, true, chirp);
}
