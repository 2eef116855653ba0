// The passage between the true system, in double precision, and the finest multigrid level.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { Box } from "./box";
import { Level } from "./level";
import { Jacobian } from "./stencil";

/** Four doubles times two pairs of factors, as singles. Lanes outside the mask `inside` are 0. */
function narrow(from: usize, first: v128, second: v128, inside: v128): v128 {
  const head = f32x4.demote_f64x2_zero(f64x2.mul(first, v128.load(from)));
  const tail = f32x4.demote_f64x2_zero(f64x2.mul(second, v128.load(from, 16)));
  return v128.and(inside, v128.shuffle<f64>(head, tail, 0, 2));
}

/** The lanes that lie within a row, with `bytes` of it left. */
function lanesInside(bytes: usize): v128 {
  return i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(<i32>bytes));
}

/**
 * Reads the stencil as the finest level sees it, and stores that or compares it with what is there. Inlined
 * with `compare` constant. Returns whether some row is further off than `limit`.
 */
function readStencil(
  box: Box,
  jacobian: Jacobian,
  shift: f64,
  scale: f64,
  level: Level,
  limit: f32,
  compare: bool,
): bool {
  const symmetriser = jacobian.symmetriser;
  const scales = f64x2.splat(scale);
  const shifts = f64x2.splat(shift);
  const limits = f32x4.splat(limit);
  const zero = f32x4.splat(0);
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      let from = box.row(i, j);
      for (let p = level.row(i, j), end = p + 4 * box.columns; p < end; p += 16, from += 32) {
        const inside = lanesInside(end - p);
        const first = symmetriser ? f64x2.mul(scales, v128.load(symmetriser + from)) : scales;
        const second = symmetriser ? f64x2.mul(scales, v128.load(symmetriser + from, 16)) : scales;
        let growth = narrow(jacobian.rowSum + from, first, second, inside);
        let moved = zero;
        for (let axis = box.firstAxis; axis < 3; axis++) {
          let lower = narrow(jacobian.weights(4 - 2 * axis) + from, first, second, inside);
          let upper = narrow(jacobian.weights(5 - 2 * axis) + from, first, second, inside);
          // Taking off a negative weight turns central differences of advection into upwind ones.
          const negative = f32x4.pmin(zero, f32x4.pmin(lower, upper));
          lower = f32x4.sub(lower, negative);
          upper = f32x4.sub(upper, negative);
          if (box.count(axis) === 1) {
            if (!box.wraps(axis)) growth = f32x4.sub(growth, f32x4.add(lower, upper));
          } else if (compare) {
            moved = f32x4.add(moved, f32x4.abs(f32x4.sub(lower, v128.load(level.lower(axis) + p))));
            moved = f32x4.add(moved, f32x4.abs(f32x4.sub(upper, v128.load(level.upper(axis) + p))));
          } else {
            v128.store(level.lower(axis) + p, lower);
            v128.store(level.upper(axis) + p, upper);
          }
        }
        const head = f32x4.demote_f64x2_zero(f64x2.mul(shifts, first));
        const tail = f32x4.demote_f64x2_zero(f64x2.mul(shifts, second));
        const masses = v128.and(inside, v128.shuffle<f64>(head, tail, 0, 2));
        if (compare) {
          const grown = f32x4.abs(f32x4.sub(growth, v128.load(level.growth + p)));
          const inWeights = f32x4.gt(f32x4.mul(moved, v128.load(level.inverseDiagonal + p)), limits);
          const inSink = f32x4.gt(grown, f32x4.mul(limits, v128.load(level.sink + p)));
          const mass = v128.load(level.mass + p);
          const inMass = f32x4.gt(f32x4.abs(f32x4.sub(masses, mass)), f32x4.mul(limits, mass));
          if (v128.any_true(v128.or(inWeights, v128.or(inSink, inMass)))) return true;
        } else {
          v128.store(level.mass + p, masses);
          v128.store(level.growth + p, growth);
        }
      }
    }
  }
  return false;
}

/**
 * Makes the finest level from the stencil, each row times `scale` and its symmetriser, so that the mass is
 * that factor times `shift`.
 */
export function loadFinest(box: Box, jacobian: Jacobian, shift: f64, scale: f64, level: Level): void {
  inline.always(readStencil(box, jacobian, shift, scale, level, 0, false));
}

/**
 * Whether some row of the stencil has moved from the finest level by more than `limit`: its weights against
 * its diagonal, its row sum against its sink, or its factor. `shift` and `scale` are those that
 * the level was loaded with.
 */
export function hasDrifted(
  box: Box,
  jacobian: Jacobian,
  shift: f64,
  scale: f64,
  level: Level,
  limit: f32,
): bool {
  return inline.always(readStencil(box, jacobian, shift, scale, level, limit, true));
}

/** The finest b = scale mass r, since the finest mass holds the factors that scaled the rows. */
export function toSingle(box: Box, r: usize, scale: f64, level: Level): void {
  const scales = f64x2.splat(scale);
  const b = level.b;
  const mass = level.mass;
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      let from = r + box.row(i, j);
      for (let p = level.row(i, j), end = p + 4 * box.columns; p < end; p += 16, from += 32) {
        const masses = v128.load(mass + p);
        v128.store(b + p, f32x4.mul(masses, narrow(from, scales, scales, f32x4.ne(masses, f32x4.splat(0)))));
      }
    }
  }
}

/** out = scale x, inside the box. */
export function fromSingle(level: Level, x: usize, scale: f64, box: Box, out: usize): void {
  const scales = f64x2.splat(scale);
  for (let i = 0; i < box.planes; i++) {
    for (let j = 0; j < box.rows; j++) {
      let from = x + level.row(i, j);
      let to = out + box.row(i, j);
      const end = to + 8 * box.columns;
      for (; to < end; to += 16, from += 8) {
        v128.store(to, f64x2.mul(scales, f64x2.promote_low_f32x4(v128.load_zero<f64>(from))));
      }
      store<f64>(end, 0);
    }
  }
}
