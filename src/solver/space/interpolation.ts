import type { GridAxis } from "./nodes.js";

/** A value as a combination of nodes along one axis. */
export interface Combination {
  indices: number[];
  weights: number[];
}

export interface Interpolant {
  /** Of the polynomial; or all of a periodic axis, for the trigonometric one. */
  points: number | "trigonometric";
  /** Ascending coordinates where the solution may have a kink. No polynomial reaches across one. */
  kinks?: ArrayLike<number>;
}

/** A point within this share of a cell from a node is on it. */
const ON_NODE = 1e-9;
/** The polynomial that stands in for the trigonometric one's derivatives. */
const SPECTRAL_POINTS = 12;

/** The last index whose value is at most `x`, or -1. */
export function bisect(values: ArrayLike<number>, x: number): number {
  let [low, high] = [-1, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

export function cellAt({ edges, cells }: GridAxis, x: number): number {
  return Math.max(0, Math.min(bisect(edges, x), cells - 1));
}

/** The weights of a derivative at 0 of the polynomial through `nodes`. */
function polynomialWeights(nodes: number[], derivative: number): number[] {
  return nodes.map((own, i) => {
    // The basis polynomial's value, slope and curvature at 0, built up a factor at a time.
    let [value, slope, curvature] = [1, 0, 0];
    for (let j = 0; j < nodes.length; j++) {
      if (j === i) continue;
      const [factor, rate] = [nodes[j] / (nodes[j] - own), 1 / (own - nodes[j])];
      curvature = curvature * factor + 2 * slope * rate;
      slope = slope * factor + value * rate;
      value *= factor;
    }
    return derivative === 0 ? value : derivative === 1 ? slope : curvature;
  });
}

/** The interpolant's value at `x`, or its first or second derivative. On a kink it is that of the piece above. */
export function combination(
  axis: GridAxis,
  x: number,
  { points, kinks = [] }: Interpolant,
  derivative = 0,
): Combination {
  const { count, cells, edges, faces, ends } = axis;
  const cell = cellAt(axis, x);
  const share = (x - edges[cell]) / (edges[cell + 1] - edges[cell]);
  if (!derivative && Math.abs(share - Math.round(share)) < ON_NODE)
    return { indices: [(cell + Math.round(share)) % count], weights: [1] };
  if (points === "trigonometric" && !derivative) {
    const indices = Array.from({ length: count }, (_, i) => i);
    const cardinal = (angle: number): number =>
      Math.sin(angle) / (count * (count % 2 ? Math.sin : Math.tan)(angle / count));
    return { indices, weights: indices.map((i) => cardinal(Math.PI * (cell + share - i))) };
  }

  const piece = bisect(kinks, x);
  let [lowest, highest] = faces ? [0, cells] : [-count, 2 * count];
  if (piece >= 0) {
    const below = bisect(edges, kinks[piece]);
    lowest = Math.min(cell, edges[below] < kinks[piece] ? below + 1 : below);
  }
  if (piece + 1 < kinks.length) highest = Math.max(cell + 1, bisect(edges, kinks[piece + 1]));
  const length = Math.min(points === "trigonometric" ? SPECTRAL_POINTS : points, highest - lowest + 1, count);
  const first = Math.max(lowest, Math.min(cell - ((length - 1) >> 1), highest - length + 1));
  const [indices, offsets]: number[][] = [[], []];
  for (let i = first; i < first + length; i++) {
    const turns = faces ? 0 : Math.floor(i / count);
    indices.push(i - turns * count);
    offsets.push(edges[i - turns * count] + turns * (ends[1] - ends[0]) - x);
  }
  return { indices, weights: polynomialWeights(offsets, derivative) };
}

export function combinations(
  axis: GridAxis,
  at: ArrayLike<number>,
  interpolant: Interpolant,
  derivative = 0,
): Combination[] {
  return Array.from(at, (x) => combination(axis, x, interpolant, derivative));
}

/** Where a block of values lies in an array: entry (i, j, k) is at `start + strides . (i, j, k)`. */
interface Placement {
  start: number;
  strides: readonly number[];
}

export interface Resampler {
  /** Of what it writes, if that is dense. */
  length: number;
  apply(values: Float64Array, out?: Float64Array): Float64Array;
}

const densely = (counts: number[]): Placement => ({
  start: 0,
  strides: [counts[1] * counts[2], counts[2], 1],
});

/** Takes a grid's values to every combination of the given rows, an axis at a time. Both are dense by default. */
export function resampler(
  axes: readonly GridAxis[],
  rowsByAxis: readonly Combination[][],
  placements: { from?: Placement; to?: Placement } = {},
): Resampler {
  let counts = [1, 1, ...axes.map(({ count }) => count)].slice(-3);
  let from = placements.from ?? densely(counts);
  const stages = rowsByAxis.map((rows, a) => {
    const slot = 3 - axes.length + a;
    counts = counts.with(slot, rows.length);
    const isLast = a === axes.length - 1;
    const to = (isLast && placements.to) || densely(counts);
    const buffer = isLast ? undefined : new Float64Array(counts[0] * counts[1] * counts[2]);
    const stage = { slot, rows, counts, from, to, buffer };
    from = to;
    return stage;
  });
  const length = counts[0] * counts[1] * counts[2];
  const apply = (values: Float64Array, out: Float64Array = new Float64Array(length)): Float64Array => {
    let source = values;
    for (const { slot, rows, counts, from, to, buffer = out } of stages) {
      const [p, q] = [slot === 0 ? 1 : 0, slot === 2 ? 1 : 2];
      const [along, fromStride, toStride, across] = [
        from.strides[slot],
        from.strides[q],
        to.strides[q],
        counts[q],
      ];
      for (let i = 0; i < counts[p]; i++) {
        for (let n = 0; n < rows.length; n++) {
          const { indices, weights } = rows[n];
          const [base, target] = [
            from.start + i * from.strides[p],
            to.start + n * to.strides[slot] + i * to.strides[p],
          ];
          for (let j = 0; j < across; j++) {
            let total = 0;
            for (let m = 0; m < indices.length; m++)
              total += weights[m] * source[base + j * fromStride + indices[m] * along];
            buffer[target + j * toStride] = total;
          }
        }
      }
      source = buffer;
    }
    return out;
  };
  return { length, apply };
}

/** From one grid to the nodes of another. */
export function transfer(
  from: readonly GridAxis[],
  to: readonly GridAxis[],
  interpolants: readonly Interpolant[],
  placements?: Parameters<typeof resampler>[2],
): Resampler {
  return resampler(
    from,
    from.map((axis, a) => combinations(axis, to[a].coordinates, interpolants[a])),
    placements,
  );
}

/** A dense field's value at one point. Unlike a resampler, it reads only the nodes that it needs. */
export function pointSampler(
  axes: readonly GridAxis[],
  rows: readonly Combination[],
): (values: Float64Array) => number {
  const along = (values: Float64Array, a: number, index: number): number => {
    if (a === axes.length) return values[index];
    const { indices, weights } = rows[a];
    let total = 0;
    for (let m = 0; m < indices.length; m++)
      total += weights[m] * along(values, a + 1, index * axes[a].count + indices[m]);
    return total;
  };
  return (values) => along(values, 0, 0);
}
