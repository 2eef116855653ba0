// The inner loops of block elimination. Blocks of order 2 stay in registers, a column to a vector.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { addMultiple, copy, invert, multiply, multiplyVector } from "./dense";
import { Line } from "./line";

function times(first: v128, second: v128, v: v128): v128 {
  return f64x2.add(
    f64x2.mul(first, v128.shuffle<f64>(v, v, 0, 0)),
    f64x2.mul(second, v128.shuffle<f64>(v, v, 1, 1)),
  );
}

function blockTimes(block: usize, v: v128): v128 {
  return times(v128.load(block), v128.load(block, 16), v);
}

function eliminatePairs(line: Line, from: i32, to: i32): void {
  let passed0 = v128.load(line.sink(from - 1));
  let passed1 = v128.load(line.sink(from - 1), 16);
  for (let at = line.sink(from), end = line.sink(to); at < end; at += 128) {
    const sink0 = f64x2.add(v128.load(at), blockTimes(at + 32, passed0));
    const sink1 = f64x2.add(v128.load(at, 16), blockTimes(at + 32, passed1));
    const pivot0 = f64x2.add(sink0, v128.load(at, 64));
    const pivot1 = f64x2.add(sink1, v128.load(at, 80));
    const cross = f64x2.mul(pivot0, v128.shuffle<f64>(pivot1, pivot1, 1, 0));
    // The determinant in one lane and its negative in the other give the cofactors their signs.
    const scale = f64x2.div(f64x2.splat(1), f64x2.sub(cross, v128.shuffle<f64>(cross, cross, 1, 0)));
    const inverse0 = f64x2.mul(scale, v128.shuffle<f64>(pivot0, pivot1, 3, 1));
    const inverse1 = f64x2.mul(scale, f64x2.neg(v128.shuffle<f64>(pivot0, pivot1, 2, 0)));
    passed0 = times(inverse0, inverse1, sink0);
    passed1 = times(inverse0, inverse1, sink1);
    v128.store(at, passed0);
    v128.store(at, passed1, 16);
    v128.store(at, times(inverse0, inverse1, v128.load(at, 32)), 32);
    v128.store(at, times(inverse0, inverse1, v128.load(at, 48)), 48);
    v128.store(at, times(inverse0, inverse1, v128.load(at, 64)), 64);
    v128.store(at, times(inverse0, inverse1, v128.load(at, 80)), 80);
    v128.store(at, inverse0, 96);
    v128.store(at, inverse1, 112);
  }
}

/** Eliminates the nodes from `from` up to `to`. It passes on sinks and not pivots, which would round a small sink away. */
export function eliminate(line: Line, from: i32, to: i32): void {
  const m = line.m;
  if (m === 2) {
    eliminatePairs(line, from, to);
    return;
  }
  const size = line.size;
  const scratch = line.scratch;
  for (let node = from; node < to; node++) {
    const sink = line.sink(node);
    const inverse = sink + 3 * size;
    multiply(m, sink, sink + size, sink - 4 * size, true);
    copy(m * m, inverse, sink);
    addMultiple(m * m, inverse, 1, sink + 2 * size);
    invert(m, inverse, line.rowScales, scratch);
    for (let block = sink; block < inverse; block += size) {
      copy(m * m, scratch, block);
      multiply(m, block, inverse, scratch, false);
    }
  }
}

/** Forward substitution in place, on vectors `stride` bytes apart of which `v` is node 0's. */
export function forward(line: Line, from: i32, to: i32, v: usize, stride: i32): void {
  const m = line.m;
  const size = line.size;
  const scratch = line.scratch;
  const end = line.lower(to);
  let lower = line.lower(from);
  let at = v + from * stride;
  if (m === 2) {
    let z = from > 0 ? v128.load(at - stride) : f64x2.splat(0);
    for (; lower < end; lower += 128, at += stride) {
      z = f64x2.add(blockTimes(lower + 64, v128.load(at)), blockTimes(lower, z));
      v128.store(at, z);
    }
    return;
  }
  for (; lower < end; lower += 4 * size, at += stride) {
    copy(m, scratch, at);
    inline.always(multiplyVector(m, at, lower + 2 * size, scratch, false));
    if (at > v) inline.always(multiplyVector(m, at, lower, at - stride, true));
  }
}

/** Back substitution in place, over the first `count` nodes. */
export function backward(line: Line, count: i32, v: usize, stride: i32): void {
  const m = line.m;
  const size = line.size;
  let upper = line.upper(count - 2);
  let at = v + (count - 2) * stride;
  if (m === 2) {
    for (let x = v128.load(at + stride); at >= v; upper -= 128, at -= stride) {
      x = f64x2.add(v128.load(at), blockTimes(upper, x));
      v128.store(at, x);
    }
    return;
  }
  for (; at >= v; upper -= 4 * size, at -= stride)
    inline.always(multiplyVector(m, at, upper, at + stride, true));
}
