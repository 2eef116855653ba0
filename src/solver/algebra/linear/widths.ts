import type { Lattice, Stencil } from "../stencil.js";

/** Lines sampled across each other axis, in two and in three dimensions. */
const SAMPLES = { 2: 7, 3: 3 };
/** An axis without coupling counts as this much weaker than the others. */
const WEAKEST = 1e-30;

/** For each axis, the weights of the two neighbours on it. */
type AxisWeights = readonly Float64Array[][];

/**
 * The widths of each axis' cells as the matrix feels them: h / sqrt(k), up to a factor that all axes share at a
 * point. An axis of n points has n + 1, from the cell before the first. They are fitted on a few lines, by
 * medians, so that an inclusion or a dry region does not disturb them.
 */
export function cellWidths(box: Lattice, stencils: readonly Pick<Stencil, "neighbours">[]): number[][] {
  const { counts, strides, start, dimensions, periodic } = box;
  const weights = stencils.map(({ neighbours }) =>
    [0, 1, 2].map((axis) =>
      neighbours
        .filter(({ offset }) => offset.every((step, a) => Math.abs(step) === (a === axis ? 1 : 0)))
        .map((neighbour) => neighbour.weights),
    ),
  );
  const samples = counts.map((n) => spread(n, SAMPLES[dimensions === 3 ? 3 : 2]));
  const points = samples[0].flatMap((i) => samples[1].flatMap((j) => samples[2].map((k) => [i, j, k])));
  const placeOf = ([i, j, k]: number[]): number => start + i * strides[0] + j * strides[1] + k;

  return counts.map((n, axis) => {
    const origins = points.filter((point) => point[axis] === samples[axis][0]);
    const lines = origins.map((point) => placeOf(point) - point[axis] * strides[axis]);
    const profile = profileOf(weights, axis, lines, strides[axis], n);
    const levels: number[] = [];
    for (const own of weights) {
      for (const point of points) {
        const p = placeOf(point);
        const total = coupling(own[0], p) + coupling(own[1], p) + coupling(own[2], p);
        if (total > 0) levels.push((coupling(own[axis], p) + WEAKEST * total) / profile[point[axis]]);
      }
    }
    const level = median(levels);
    const strength = (i: number): number =>
      level * profile[periodic[axis] ? (i + n) % n : Math.max(0, Math.min(n - 1, i))];
    return Array.from({ length: n + 1 }, (_, i) => 1 / Math.sqrt(Math.sqrt(strength(i - 1) * strength(i))));
  });
}

/** How the coupling along `axis`, against that across it, changes from point to point. */
function profileOf(
  weights: AxisWeights[],
  axis: number,
  lines: number[],
  stride: number,
  n: number,
): number[] {
  const ratio = (own: AxisWeights, p: number): number =>
    coupling(own[axis], p) / (coupling(own[(axis + 1) % 3], p) + coupling(own[(axis + 2) % 3], p));
  const profile = [1];
  const changes: number[] = [];
  for (let i = 1; i < n; i++) {
    changes.length = 0;
    for (const own of weights) {
      for (const line of lines) {
        const change = ratio(own, line + i * stride) / ratio(own, line + (i - 1) * stride);
        if (change > 0 && change < Number.POSITIVE_INFINITY) changes.push(change);
      }
    }
    profile.push(profile[i - 1] * median(changes));
  }
  // A point beside a jump of the coefficient stands out alone, and is no thin cell.
  return profile.map((value, i) =>
    i > 0 && i < n - 1 ? median([profile[i - 1], value, profile[i + 1]]) : value,
  );
}

function coupling(sides: readonly Float64Array[], p: number): number {
  let sum = 0;
  for (let side = 0; side < sides.length; side++) sum += sides[side][p];
  return Math.abs(sum);
}

/** Up to `most` of the indices below n, evenly apart. */
function spread(n: number, most: number): number[] {
  const length = Math.min(n, most);
  return Array.from({ length }, (_, i) => Math.floor(((i + 0.5) * n) / length));
}

/** Of a few values, which it sorts; 1 if there are none. */
function median(values: number[]): number {
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
  return values[values.length >> 1] ?? 1;
}
