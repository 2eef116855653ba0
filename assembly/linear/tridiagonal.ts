// Solves sink x(i) + lower (x(i) - x(i-1)) + upper (x(i) - x(i+1)) = b(i), with x = 0 past both ends.
//
// Lane 0 eliminates from the first row and lane 1 from the last, until they meet. Each eliminated row reads
// x = y + gain x(next). `factors` holds the lanes' last 1 - gain, then four arrays of n / 2 pairs.
import { sumLanes } from "./vectors";

/** Without pivoting, round-off grows by about the largest gain. Past this the caller must pivot. */
const MAX_GAIN: f64 = 64;

function ends(first: usize, last: usize): v128 {
  return v128.load_lane<f64>(last, v128.load_zero<f64>(first), 1);
}

/** The power of two that brings each lane's size between 1 and 2. */
function inversePowerOfTwo(v: v128): v128 {
  return i64x2.sub(i64x2.splat((<i64>0x7fe) << 52), v128.and(v, i64x2.splat((<i64>0x7ff) << 52)));
}

/** Whether both lanes are finite. */
function isFinitePair(v: v128): bool {
  return sumLanes(f64x2.sub(v, v)) === 0;
}

/** Bytes in each of the arrays of `factors`: y, gain, 1 / pivot and the multiplier, in that order. */
function pitchOf(n: usize): usize {
  return 16 * (n >> 1);
}

/** Solves the one or two rows where the lanes meet, then works outwards. Returns whether x is finite. */
function backSubstitute(
  n: usize,
  shift: f64,
  rowSum: usize,
  lower: usize,
  upper: usize,
  factors: usize,
  b: usize,
  x: usize,
  y: v128,
): bool {
  const pitch = pitchOf(n);
  const slack = v128.load(factors);
  let next: v128;
  if (n & 1) {
    const middle = pitch >> 1;
    const weights = ends(lower + middle, upper + middle);
    const pivot = shift - load<f64>(rowSum + middle) + sumLanes(f64x2.mul(weights, slack));
    next = f64x2.splat((load<f64>(b + middle) + sumLanes(f64x2.mul(weights, y))) / pivot);
    v128.store_lane<f64>(x + middle, next, 0);
  } else {
    const otherSlack = v128.shuffle<f64>(slack, slack, 1, 0);
    const otherGain = v128.load(factors + 2 * pitch);
    const gain = v128.shuffle<f64>(otherGain, otherGain, 1, 0);
    const sum = f64x2.add(v128.shuffle<f64>(y, y, 1, 0), f64x2.mul(gain, y));
    next = f64x2.div(sum, f64x2.add(otherSlack, f64x2.mul(gain, slack)));
  }
  let down = x + (pitch >> 1) - 16;
  let up = x + 8 * n - (pitch >> 1);
  let at = factors + pitch;
  // Two rows for one multiply-add of latency.
  for (; at > factors + 16; at -= 32, down -= 16, up += 16) {
    const y1 = v128.load(at);
    const gain1 = v128.load(at + pitch);
    const gain2 = v128.load(at + pitch - 16);
    const inner = f64x2.add(y1, f64x2.mul(gain1, next));
    next = f64x2.add(
      f64x2.add(v128.load(at - 16), f64x2.mul(gain2, y1)),
      f64x2.mul(f64x2.mul(gain2, gain1), next),
    );
    v128.store(down, v128.shuffle<f64>(next, inner, 0, 2));
    v128.store(up, v128.shuffle<f64>(inner, next, 1, 3));
  }
  if (at > factors) {
    next = f64x2.add(v128.load(at), f64x2.mul(v128.load(at + pitch), next));
    v128.store_lane<f64>(down + 8, next, 0);
    v128.store_lane<f64>(up, next, 1);
  }
  // Whatever is not finite spreads to the ends.
  return isFinitePair(next);
}

/**
 * Returns whether the result can be trusted.
 *
 * The recurrence is on 1 - gain = excess / scale, which subtracts nothing in a diagonally dominant matrix and
 * so keeps a tiny sink. Carrying it as a fraction takes the division out of the chain of dependencies; it is
 * reduced every fourth row, before it can overflow.
 */
export function factorAndSolve(
  n: usize,
  shift: f64,
  rowSum: usize,
  lower: usize,
  upper: usize,
  factors: usize,
  b: usize,
  x: usize,
): bool {
  const pitch = pitchOf(n);
  const shifts = f64x2.splat(shift);
  let excess = f64x2.splat(1);
  let scale = excess;
  let y = f64x2.splat(0);
  let largest = y;
  let at = factors + 16;
  for (let i: usize = 0, j: usize = 8 * (n - 1); i < j; i += 8, j -= 8, at += 16) {
    const behind = ends(lower + i, upper + j);
    const ahead = ends(upper + i, lower + j);
    const sink = f64x2.sub(shifts, ends(rowSum + i, rowSum + j));
    const carried = f64x2.mul(behind, excess);
    const nextScale = f64x2.add(f64x2.mul(f64x2.add(sink, ahead), scale), carried);
    const inverse = f64x2.div(scale, nextScale);
    excess = f64x2.add(f64x2.mul(sink, scale), carried);
    if ((i & 24) === 24) {
      const reduction = inversePowerOfTwo(scale);
      excess = f64x2.mul(excess, reduction);
      scale = f64x2.mul(nextScale, reduction);
    } else {
      scale = nextScale;
    }
    const gain = f64x2.mul(ahead, inverse);
    const multiplier = f64x2.mul(behind, inverse);
    y = f64x2.add(f64x2.mul(ends(b + i, b + j), inverse), f64x2.mul(multiplier, y));
    largest = f64x2.pmax(largest, f64x2.abs(gain));
    v128.store(at, y);
    v128.store(at + pitch, gain);
    v128.store(at + 2 * pitch, inverse);
    v128.store(at + 3 * pitch, multiplier);
  }
  v128.store(factors, f64x2.div(excess, scale));
  const finite = backSubstitute(n, shift, rowSum, lower, upper, factors, b, x, y);
  return finite && isFinitePair(scale) && i64x2.all_true(f64x2.le(largest, f64x2.splat(MAX_GAIN)));
}

/** Solves with the factors that `factorAndSolve` left. Returns whether x is finite. */
export function substitute(
  n: usize,
  shift: f64,
  rowSum: usize,
  lower: usize,
  upper: usize,
  factors: usize,
  b: usize,
  x: usize,
): bool {
  const pitch = pitchOf(n);
  let y = f64x2.splat(0);
  let at = factors + 16;
  let first = b;
  let last = b + 8 * n - 16;
  for (; at < factors + pitch; at += 32, first += 16, last -= 16) {
    const head = v128.load(first);
    const tail = v128.load(last);
    const term1 = f64x2.mul(v128.shuffle<f64>(head, tail, 0, 3), v128.load(at + 2 * pitch));
    const term2 = f64x2.mul(v128.shuffle<f64>(head, tail, 1, 2), v128.load(at + 2 * pitch, 16));
    const multiplier1 = v128.load(at + 3 * pitch);
    const multiplier2 = v128.load(at + 3 * pitch, 16);
    v128.store(at, f64x2.add(term1, f64x2.mul(multiplier1, y)));
    y = f64x2.add(
      f64x2.add(term2, f64x2.mul(multiplier2, term1)),
      f64x2.mul(f64x2.mul(multiplier2, multiplier1), y),
    );
    v128.store(at, y, 16);
  }
  if (at === factors + pitch) {
    const term = f64x2.mul(ends(first, last + 8), v128.load(at + 2 * pitch));
    y = f64x2.add(term, f64x2.mul(v128.load(at + 3 * pitch), y));
    v128.store(at, y);
  }
  return backSubstitute(n, shift, rowSum, lower, upper, factors, b, x, y);
}

/** out = shift - rowSum. Rounds n up to even. */
export function fillSink(n: usize, shift: f64, rowSum: usize, out: usize): void {
  const shifts = f64x2.splat(shift);
  for (let i: usize = 0; i < 8 * n; i += 16) v128.store(out + i, f64x2.sub(shifts, v128.load(rowSum + i)));
}

/** x += border (1 - lag). Returns whether the lag is small enough for that to be accurate. */
export function addBorder(n: usize, border: f64, lag: usize, x: usize): bool {
  const borders = f64x2.splat(border);
  const one = f64x2.splat(1);
  let largest = one;
  let i: usize = 0;
  for (; i + 16 <= 8 * n; i += 16) {
    const response = f64x2.sub(one, v128.load(lag + i));
    largest = f64x2.pmax(largest, f64x2.abs(response));
    v128.store(x + i, f64x2.add(v128.load(x + i), f64x2.mul(borders, response)));
  }
  if (n & 1) {
    const response = 1 - load<f64>(lag + i);
    largest = f64x2.pmax(largest, f64x2.splat(abs(response)));
    store<f64>(x + i, load<f64>(x + i) + border * response);
  }
  return i64x2.all_true(f64x2.le(largest, f64x2.splat(MAX_GAIN)));
}
