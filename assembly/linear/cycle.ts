// The parts of a multigrid cycle, four single-precision entries at a time.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { wrap } from "./box";
import { Level } from "./level";

function flux(weights: usize, neighbour: usize, centre: v128): v128 {
  return f32x4.mul(v128.load(weights), f32x4.sub(v128.load(neighbour), centre));
}

function axisFlux(weights: usize, pitch: usize, at: usize, stride: usize, centre: v128): v128 {
  return f32x4.add(flux(weights, at - stride, centre), flux(weights + pitch, at + stride, centre));
}

/** Inlined with `solid` constant, so that each of its two uses is a loop without branches. */
function sweep(level: Level, x: usize, out: usize, damping: f32, solid: bool): void {
  const dampings = f32x4.splat(damping);
  const pitch: usize = level.pitch;
  const weights = level.weights;
  const b = level.b;
  const sink = level.sink;
  const inverseDiagonal = level.inverseDiagonal;
  const rowStride = level.rowStride;
  const planeStride = level.planeStride;
  for (let p = level.start, end = level.end; p < end; p += 16) {
    const at = x + p;
    const centre = v128.load(at);
    let sum = f32x4.add(
      axisFlux(weights + p, pitch, at, 4, centre),
      axisFlux(weights + p + 2 * pitch, pitch, at, rowStride, centre),
    );
    if (solid) sum = f32x4.add(sum, axisFlux(weights + p + 4 * pitch, pitch, at, planeStride, centre));
    sum = f32x4.add(sum, f32x4.sub(v128.load(b + p), f32x4.mul(v128.load(sink + p), centre)));
    sum = f32x4.add(centre, f32x4.mul(f32x4.mul(dampings, v128.load(inverseDiagonal + p)), sum));
    v128.store(out + p, sum);
  }
}

/** One damped Jacobi sweep from x to out. */
export function relax(level: Level, x: usize, out: usize, damping: f32): void {
  wrap(level, x);
  if (level.firstAxis === 0) inline.always(sweep(level, x, out, damping, true));
  else inline.always(sweep(level, x, out, damping, false));
}

export function relaxFromZero(level: Level, out: usize, damping: f32): void {
  const dampings = f32x4.splat(damping);
  const b = level.b;
  const inverseDiagonal = level.inverseDiagonal;
  for (let p = level.start, end = level.end; p < end; p += 16) {
    v128.store(out + p, f32x4.mul(f32x4.mul(dampings, v128.load(inverseDiagonal + p)), v128.load(b + p)));
  }
}

function weighted(shares: usize, pitch: usize, below: v128, above: v128): v128 {
  return f32x4.add(f32x4.mul(v128.load(shares), below), f32x4.mul(v128.load(shares + pitch), above));
}

/** The four entries of a row from the index that is stored at `index`. */
function windowAt(row: usize, index: usize): v128 {
  return v128.load(row + 4 * load<i32>(index));
}

/** Makes the coarse b from the fine one. */
export function restrict(fine: Level, coarse: Level, axis: i32): void {
  const r = fine.b;
  if (fine.wraps(axis)) wrap(fine, r);
  const stride = fine.stride(axis);
  const pitch = coarse.pitch;
  const shares = coarse.restriction;
  const b = coarse.b;
  for (let i = 0; i < coarse.planes; i++) {
    for (let j = 0; j < coarse.rows; j++) {
      let p = coarse.row(i, j);
      const end = p + 4 * coarse.columns;
      let from = r + fine.row(axis === 0 ? fine.keptAt(i) : i, axis === 1 ? fine.keptAt(j) : j) - stride;
      if (axis === 2) {
        for (let kept = fine.kept; p < end; p += 16, kept += 16) {
          const first = windowAt(from, kept);
          const second = windowAt(from, kept + 4);
          const third = windowAt(from, kept + 8);
          const fourth = windowAt(from, kept + 12);
          const head = v128.shuffle<f32>(first, second, 0, 4, 1, 5);
          const tail = v128.shuffle<f32>(third, fourth, 0, 4, 1, 5);
          const above = v128.shuffle<f64>(
            v128.shuffle<f32>(first, second, 2, 6, 3, 7),
            v128.shuffle<f32>(third, fourth, 2, 6, 3, 7),
            0,
            2,
          );
          const sides = weighted(shares + p, pitch, v128.shuffle<f64>(head, tail, 0, 2), above);
          v128.store(b + p, f32x4.add(v128.shuffle<f64>(head, tail, 1, 3), sides));
        }
      } else {
        for (; p < end; p += 16, from += 16) {
          const sides = weighted(shares + p, pitch, v128.load(from), v128.load(from + 2 * stride));
          v128.store(b + p, f32x4.add(v128.load(from + stride), sides));
        }
      }
    }
  }
}

/** Written with a difference, so that a constant passes exactly. */
function interpolated(shares: usize, pitch: usize, below: v128, above: v128): v128 {
  return weighted(shares, pitch, f32x4.sub(below, above), above);
}

/** Interpolates the coarse correction to x. */
export function prolong(fine: Level, coarse: Level, axis: i32, correction: usize, x: usize): void {
  if (coarse.wraps(axis)) wrap(coarse, correction);
  const stride = coarse.stride(axis);
  const pitch = fine.pitch;
  const shares = fine.interpolation;
  for (let i = 0; i < fine.planes; i++) {
    for (let j = 0; j < fine.rows; j++) {
      let p = fine.row(i, j);
      const end = p + 4 * fine.columns;
      let from = correction + coarse.row(axis === 0 ? fine.belowAt(i) : i, axis === 1 ? fine.belowAt(j) : j);
      if (axis === 2) {
        for (let below = fine.below; p < end; p += 16, below += 16) {
          const head = v128.shuffle<f32>(windowAt(from, below), windowAt(from, below + 4), 0, 4, 1, 5);
          const tail = v128.shuffle<f32>(windowAt(from, below + 8), windowAt(from, below + 12), 0, 4, 1, 5);
          const sum = interpolated(
            shares + p,
            pitch,
            v128.shuffle<f64>(head, tail, 0, 2),
            v128.shuffle<f64>(head, tail, 1, 3),
          );
          v128.store(x + p, sum);
        }
      } else {
        for (; p < end; p += 16, from += 16) {
          const sum = interpolated(shares + p, pitch, v128.load(from), v128.load(from + stride));
          v128.store(x + p, sum);
        }
      }
    }
  }
}
