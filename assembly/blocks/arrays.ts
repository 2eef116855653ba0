// Operations on arrays of doubles, entry by entry. They may run one entry past `n`, into an array's spare line.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { Box } from "../linear/box";

/** out = a b. */
export function product(n: usize, out: usize, a: usize, b: usize): void {
  for (let p: usize = 0; p < 8 * n; p += 16)
    v128.store(out + p, f64x2.mul(v128.load(a + p), v128.load(b + p)));
}

/** out += factor a b. */
export function addProduct(n: usize, out: usize, factor: f64, a: usize, b: usize): void {
  const factors = f64x2.splat(factor);
  for (let p: usize = 0; p < 8 * n; p += 16) {
    const term = f64x2.mul(factors, f64x2.mul(v128.load(a + p), v128.load(b + p)));
    v128.store(out + p, f64x2.add(v128.load(out + p), term));
  }
}

/** out = 1 / a, with `least` in place of an a that is 0. */
export function reciprocal(n: usize, out: usize, a: usize, least: f64): void {
  for (let p: usize = 0; p < 8 * n; p += 16) {
    const value = v128.load(a + p);
    const safe = v128.bitselect(f64x2.splat(least), value, f64x2.eq(value, f64x2.splat(0)));
    v128.store(out + p, f64x2.div(f64x2.splat(1), safe));
  }
}

/** Copies the two weights of an axis. Where their signs differ, taking off the negative one upwinds the drift. */
export function upwind(n: usize, toLower: usize, toUpper: usize, lower: usize, upper: usize): void {
  for (let p: usize = 0; p < 8 * n; p += 16) {
    const below = v128.load(lower + p);
    const above = v128.load(upper + p);
    const negative = v128.and(f64x2.pmin(below, above), f64x2.lt(f64x2.mul(below, above), f64x2.splat(0)));
    v128.store(toLower + p, f64x2.sub(below, negative));
    v128.store(toUpper + p, f64x2.sub(above, negative));
  }
}

function flux(weights: usize, neighbour: usize, centre: v128): v128 {
  return f64x2.mul(v128.load(weights), f64x2.sub(v128.load(neighbour), centre));
}

/**
 * out = from + sign (shift I - J) v inside the box, for one block of J. Its record has the row sum's pointer, the
 * number of neighbours, which is even, and each one's weights and offset.
 */
export function applyBlock(
  box: Box,
  block: usize,
  shift: f64,
  sign: f64,
  v: usize,
  from: usize,
  out: usize,
): void {
  const shifts = f64x2.splat(shift);
  const signs = f64x2.splat(sign);
  const rowSum = load<usize>(block);
  const last = block + 8 * load<i32>(block, 4);
  const stride = box.rowStride;
  // The usual four neighbours of a plane, if they come first, take one loop with the row sum.
  const inRow = last >= block + 32 && load<i32>(block, 12) === -8 && load<i32>(block, 20) === 8;
  const fused = inRow && load<i32>(block, 28) === -stride && load<i32>(block, 36) === stride;
  const west = load<usize>(block, 8);
  const east = load<usize>(block, 16);
  const south = load<usize>(block, 24);
  const north = load<usize>(block, 32);
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      const row = box.row(i, j);
      const end = row + 8 * box.columns;
      for (let p = row; p < end && !fused; p += 16) {
        const sink = f64x2.mul(f64x2.sub(shifts, v128.load(rowSum + p)), v128.load(v + p));
        v128.store(out + p, f64x2.add(v128.load(from + p), f64x2.mul(signs, sink)));
      }
      for (let p = row; p < end && fused; p += 16) {
        const at = v + p;
        const centre = v128.load(at);
        const along = f64x2.add(flux(west + p, at - 8, centre), flux(east + p, at + 8, centre));
        const across = f64x2.add(flux(south + p, at - stride, centre), flux(north + p, at + stride, centre));
        const sink = f64x2.mul(f64x2.sub(shifts, v128.load(rowSum + p)), centre);
        const term = f64x2.mul(signs, f64x2.sub(sink, f64x2.add(along, across)));
        v128.store(out + p, f64x2.add(v128.load(from + p), term));
      }
      for (let pair = block + (fused ? 40 : 8); pair < last; pair += 16) {
        const w0 = load<usize>(pair);
        const v0 = v + load<i32>(pair, 4);
        const w1 = load<usize>(pair, 8);
        const v1 = v + load<i32>(pair, 12);
        for (let p = row; p < end; p += 16) {
          const centre = v128.load(v + p);
          const sum = f64x2.add(flux(w0 + p, v0 + p, centre), flux(w1 + p, v1 + p, centre));
          v128.store(out + p, f64x2.sub(v128.load(out + p), f64x2.mul(signs, sum)));
        }
      }
      // A row of odd length ran one entry too far.
      store<f64>(out + end, 0);
    }
  }
}
