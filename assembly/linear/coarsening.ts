// Builds the coarse multigrid levels. Each keeps only the neighbours on the axes, with weights that are not negative.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type-only imports
import { Level } from "./level";

const TINY: f32 = 1e-36;

/** On an axis of one point, weights lead back to the point or to Dirichlet nodes, which is a sink. */
function storeWeights(level: Level, axis: i32, p: usize, lower: f32, upper: f32): void {
  if (level.count(axis) > 1) {
    store<f32>(level.lower(axis) + p, lower);
    store<f32>(level.upper(axis) + p, upper);
  } else if (!level.wraps(axis)) {
    store<f32>(level.growth + p, load<f32>(level.growth + p) - lower - upper);
  }
}

/** The diagonal of a point's equation along one axis. The mass keeps it positive where the weights vanish. */
function collapsed(level: Level, lower: usize, p: usize): f32 {
  return (
    load<f32>(lower + p) + load<f32>(lower + level.pitch + p) + <f32>1e-5 * load<f32>(level.mass + p) + TINY
  );
}

function gathered(field: usize, centre: usize, below: usize, left: f32, above: usize, right: f32): f32 {
  return load<f32>(field + centre) + left * load<f32>(field + below) + right * load<f32>(field + above);
}

/**
 * Drops points along `axis` by eliminating them as if the problem had that axis alone, and lumps their other
 * terms on the points kept.
 */
export function coarsen(fine: Level, coarse: Level, axis: i32): void {
  const n = fine.count(axis);
  const stride = fine.stride(axis);
  const wraps = fine.wraps(axis);
  const count = coarse.count(axis);
  const lower = fine.lower(axis);
  const upper = fine.upper(axis);
  const fromBelow = fine.interpolation;
  const total = fromBelow + fine.pitch;
  for (let i = 0; i < coarse.planes; i++) {
    for (let j = 0; j < coarse.rows; j++) {
      let p = coarse.row(i, j);
      for (let k = 0; k < coarse.columns; k++, p += 4) {
        const index = fine.keptAt(axis === 0 ? i : axis === 1 ? j : k);
        const centre =
          fine.row(axis === 0 ? index : i, axis === 1 ? index : j) + 4 * (axis === 2 ? index : k);
        const before = index > 0 ? index - 1 : wraps ? n - 1 : index;
        const after = index + 1 < n ? index + 1 : wraps ? 0 : index;
        const below = centre + (before - index) * stride;
        const above = centre + (after - index) * stride;
        let toLower = load<f32>(lower + centre);
        let toUpper = load<f32>(upper + centre);
        let left: f32 = 0;
        let right: f32 = 0;
        store<f32>(total + centre, 1);
        if (!fine.keeps(before, count)) {
          const diagonal = collapsed(fine, lower, below);
          const inverse = <f32>1 / diagonal;
          store<f32>(fromBelow + below, load<f32>(lower + below) * inverse);
          store<f32>(total + below, (load<f32>(lower + below) + load<f32>(upper + below)) / diagonal);
          left = toLower * inverse;
          toLower = left * load<f32>(lower + below);
        }
        if (!fine.keeps(after, count)) {
          const inverse = <f32>1 / collapsed(fine, lower, above);
          if (!wraps && after === n - 1)
            store<f32>(fromBelow + above, load<f32>(lower + above) / collapsed(fine, lower, above));
          right = toUpper * inverse;
          toUpper = right * load<f32>(upper + above);
        }
        store<f32>(coarse.restriction + p, left);
        store<f32>(coarse.restriction + coarse.pitch + p, right);
        store<f32>(coarse.mass + p, gathered(fine.mass, centre, below, left, above, right));
        store<f32>(coarse.growth + p, gathered(fine.growth, centre, below, left, above, right));
        storeWeights(coarse, axis, p, toLower, toUpper);
        for (let other = fine.firstAxis; other < 3; other++) {
          if (other === axis) continue;
          store<f32>(coarse.lower(other) + p, gathered(fine.lower(other), centre, below, left, above, right));
          store<f32>(coarse.upper(other) + p, gathered(fine.upper(other), centre, below, left, above, right));
        }
      }
    }
  }
}

/** Gives both ends of each edge along `axis` the mean of their weights, which lumping has set apart. */
export function symmetrise(level: Level, axis: i32): void {
  const n = level.count(axis);
  const stride = level.stride(axis);
  const wraps = level.wraps(axis);
  const lower = level.lower(axis);
  const upper = level.upper(axis);
  for (let i = 0; i < level.planes; i++) {
    for (let j = 0; j < level.rows; j++) {
      let p = level.row(i, j);
      for (let k = 0; k < level.columns; k++, p += 4) {
        const last = (axis === 0 ? i : axis === 1 ? j : k) === n - 1;
        if (last && !wraps) continue;
        const next = p + (last ? (1 - n) * stride : stride);
        const mean = <f32>0.5 * (load<f32>(upper + p) + load<f32>(lower + next));
        store<f32>(upper + p, mean);
        store<f32>(lower + next, mean);
      }
    }
  }
}

function bothSides(lower: usize, pitch: usize): v128 {
  return f32x4.add(v128.load(lower), v128.load(lower + pitch));
}

/**
 * Sets the sink and the diagonal for `shift` times the shift that the level was built with. A negative sink
 * is mirrored, and none is less than `leastSink` of the shift's part. Returns the largest share of a diagonal
 * that its weights make up.
 */
export function setShift(level: Level, shift: f32, leastSink: f32): f32 {
  const shifts = f32x4.splat(shift);
  const zero = f32x4.splat(0);
  const pitch = level.pitch;
  const solid = level.firstAxis === 0;
  const weights = level.weights;
  const mass = level.mass;
  const growth = level.growth;
  const sinks = level.sink;
  const inverseDiagonal = level.inverseDiagonal;
  const least = f32x4.splat(leastSink);
  let largest = zero;
  for (let p = level.start, end = level.end; p < end; p += 16) {
    const inertia = f32x4.mul(shifts, v128.load(mass + p));
    const net = f32x4.abs(f32x4.sub(inertia, v128.load(growth + p)));
    const sink = f32x4.pmax(net, f32x4.mul(least, inertia));
    let coupling = f32x4.add(bothSides(weights + p, pitch), bothSides(weights + p + 2 * pitch, pitch));
    if (solid) coupling = f32x4.add(coupling, bothSides(weights + p + 4 * pitch, pitch));
    const diagonal = f32x4.add(sink, coupling);
    const inverse = v128.and(f32x4.gt(diagonal, zero), f32x4.div(f32x4.splat(1), diagonal));
    v128.store(sinks + p, sink);
    v128.store(inverseDiagonal + p, inverse);
    largest = f32x4.pmax(largest, f32x4.mul(coupling, inverse));
  }
  largest = f32x4.pmax(largest, v128.shuffle<f32>(largest, largest, 2, 3, 0, 1));
  return max(f32x4.extract_lane(largest, 0), f32x4.extract_lane(largest, 1));
}
