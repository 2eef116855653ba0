// The true matrix, shift I - J, in double precision.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { Box } from "./box";
import { sumLanes } from "./vectors";

/** A stencil in place. After these fields come its neighbours: those on the axes first, lower before upper. */
@unmanaged
export class Jacobian {
  rowSum: usize;
  /** The row factors, which make it symmetric if any do. 0 where there are none. */
  symmetriser: usize;
  neighbours: i32;

  weights(neighbour: i32): usize {
    return load<usize>(changetype<usize>(this) + 8 * neighbour, 12);
  }

  offset(neighbour: i32): i32 {
    return load<i32>(changetype<usize>(this) + 8 * neighbour, 16);
  }
}

function flux(weights: usize, neighbour: usize, centre: v128): v128 {
  return f64x2.mul(v128.load(weights), f64x2.sub(v128.load(neighbour), centre));
}

/** Subtracts the fluxes to two more neighbours from a row of `out`. */
function subtractPair(jacobian: Jacobian, first: i32, row: usize, end: usize, v: usize, out: usize): void {
  const w0 = jacobian.weights(first);
  const w1 = jacobian.weights(first + 1);
  const v0 = v + jacobian.offset(first);
  const v1 = v + jacobian.offset(first + 1);
  for (let p = row; p < end; p += 16) {
    const centre = v128.load(v + p);
    const sum = f64x2.add(flux(w0 + p, v0 + p, centre), flux(w1 + p, v1 + p, centre));
    v128.store(out + p, f64x2.sub(v128.load(out + p), sum));
  }
}

function triple(a: usize, b: usize, c: usize): v128 {
  return f64x2.mul(f64x2.mul(v128.load(a), v128.load(b)), v128.load(c));
}

/** The sum over a row of weights a b. */
function rowDot(row: usize, end: usize, weights: usize, a: usize, b: usize): f64 {
  let sums = f64x2.splat(0);
  let p = row;
  for (; p + 32 <= end; p += 32) {
    const w = weights + p;
    sums = f64x2.add(sums, f64x2.add(triple(w, a + p, b + p), triple(w + 16, a + p + 16, b + p + 16)));
  }
  let sum = sumLanes(sums);
  for (; p < end; p += 8) sum += load<f64>(weights + p) * load<f64>(a + p) * load<f64>(b + p);
  return sum;
}

/** out = (shift I - J) v, for v with its halo filled. If asked, returns v . out under the symmetriser. */
export function applyStencil(
  box: Box,
  jacobian: Jacobian,
  shift: f64,
  v: usize,
  out: usize,
  measure: bool,
): f64 {
  const shifts = f64x2.splat(shift);
  const rowSum = jacobian.rowSum;
  const w0 = jacobian.weights(0);
  const w1 = jacobian.weights(1);
  const w2 = jacobian.weights(2);
  const w3 = jacobian.weights(3);
  const stride = box.rowStride;
  let energy: f64 = 0;
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      const row = box.row(i, j);
      const end = row + 8 * box.columns;
      for (let p = row; p < end; p += 16) {
        const at = v + p;
        const centre = v128.load(at);
        const along = f64x2.add(flux(w0 + p, at - 8, centre), flux(w1 + p, at + 8, centre));
        const across = f64x2.add(flux(w2 + p, at - stride, centre), flux(w3 + p, at + stride, centre));
        const sink = f64x2.mul(f64x2.sub(shifts, v128.load(rowSum + p)), centre);
        v128.store(out + p, f64x2.sub(sink, f64x2.add(along, across)));
      }
      for (let m = 4; m < jacobian.neighbours; m += 2) subtractPair(jacobian, m, row, end, v, out);
      // A row of odd length ran one entry into the halo.
      store<f64>(out + end, 0);
      if (measure) energy += rowDot(row, end, jacobian.symmetriser, v, out);
    }
  }
  return energy;
}

/** Stores z . a at `out` and z . b after it, both under the symmetriser. Leaves the second 0 if b is 0. */
export function weightedDots(box: Box, jacobian: Jacobian, z: usize, a: usize, b: usize, out: usize): void {
  let first: f64 = 0;
  let second: f64 = 0;
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      const row = box.row(i, j);
      const end = row + 8 * box.columns;
      first += rowDot(row, end, jacobian.symmetriser, z, a);
      if (b) second += rowDot(row, end, jacobian.symmetriser, z, b);
    }
  }
  store<f64>(out, first);
  store<f64>(out, second, 8);
}
