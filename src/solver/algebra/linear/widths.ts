import type { Block, Lattice, Stencil } from "../stencil.js";

/** Lines sampled across each other axis, in two and in three dimensions. */
const SAMPLES = { 2: 7, 3: 3 };
/** An axis without coupling counts as this much weaker than the others. */
const WEAKEST = 1e-30;

/** For each axis, the weights of the lower and the upper neighbour on it, or none. */
export function axisWeights({ neighbours }: Pick<Stencil, "neighbours">): Float64Array[][] {
  return [0, 1, 2].map((axis) => {
    const sides = [-1, 1].flatMap((side) =>
      neighbours.filter(({ offset }) => offset.every((step, a) => step === (a === axis ? side : 0))),
    );
    return sides.length === 2 ? sides.map(({ weights }) => weights) : [];
  });
}

/**
 * The widths of each axis' cells as the matrix feels them: h / sqrt(k), up to a factor that all axes share at a
 * point. An axis of n points has n + 1, from the cell before the first. They are fitted on a few lines, by
 * medians, so that an inclusion or a dry region does not disturb them.
 */
export function cellWidths(box: Lattice, stencils: readonly Pick<Stencil, "neighbours">[]): number[][] {
  const weights = stencils.map(axisWeights);
  return box.counts.map((n, axis) => {
    const stride = box.strides[axis];
    const lines = linesAlong(box, axis);
    const across = (own: Float64Array[][], p: number): number =>
      coupling(own[(axis + 1) % 3], p) + coupling(own[(axis + 2) % 3], p);
    const profile = profileOf(
      n,
      weights.flatMap((own) =>
        lines.map(
          (line) => (i: number) => coupling(own[axis], line + i * stride) / across(own, line + i * stride),
        ),
      ),
    )
      // A point beside a jump of the coefficient stands out alone, and is no thin cell.
      .map((value, i, all) => (i > 0 && i < n - 1 ? median([all[i - 1], value, all[i + 1]]) : value));
    const levels: number[] = [];
    for (const i of samplesOn(box, axis)) {
      for (const own of weights) {
        for (const line of lines) {
          const strength = coupling(own[axis], line + i * stride) + WEAKEST * across(own, line + i * stride);
          if (strength > 0) levels.push(strength / profile[i]);
        }
      }
    }
    const level = median(levels);
    const strength = (i: number): number =>
      level * profile[box.periodic[axis] ? (i + n) % n : Math.max(0, Math.min(n - 1, i))];
    return Array.from({ length: n + 1 }, (_, i) => 1 / Math.sqrt(Math.sqrt(strength(i - 1) * strength(i))));
  });
}

/** Each cell's h / k along its axis, up to a factor: the geometric mean over `blocks`. Only inner cells are fitted. */
export function cellResistances(
  box: Lattice,
  blocks: readonly Block[],
  rowWeights: readonly Float64Array[],
): number[][] {
  return box.counts.map((n, axis) => {
    const stride = box.strides[axis];
    const profiles = blocks.flatMap((block) => {
      const [lower, upper] = axisWeights(block)[axis];
      const volumes = rowWeights[block.row];
      const resistanceOn = (line: number) => (cell: number) => {
        const [p, q] = [line + ((cell + n - 1) % n) * stride, line + (cell % n) * stride];
        const [forth, back] = [volumes[p] * upper[p], volumes[q] * lower[q]];
        // The mean of the two directions is free of drift. A Dirichlet node has no row, and gives only one.
        return (Math.sign(volumes[p]) + Math.sign(volumes[q])) / Math.abs(forth + back);
      };
      return lower ? [profileOf(n + 1, linesAlong(box, axis).map(resistanceOn))] : [];
    });
    return Array.from({ length: n + 1 }, (_, i) =>
      profiles.reduce((mean, profile) => mean * profile[i] ** (1 / profiles.length), 1),
    );
  });
}

/** The n values, from 1, that change from each to the next as the median sample does. */
function profileOf(n: number, samples: ((i: number) => number)[]): number[] {
  const profile = [1];
  const previous = samples.map((sample) => sample(0));
  for (let i = 1; i < n; i++) {
    const changes: number[] = [];
    for (let s = 0; s < samples.length; s++) {
      const value = samples[s](i);
      const change = value / previous[s];
      if (change > 0 && change < Number.POSITIVE_INFINITY) changes.push(change);
      previous[s] = value;
    }
    profile.push(profile[i - 1] * median(changes));
  }
  return profile;
}

/** Where the sampled lines start. */
function linesAlong(box: Lattice, axis: number): number[] {
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  return samplesOn(box, a).flatMap((i) =>
    samplesOn(box, b).map((j) => box.start + i * box.strides[a] + j * box.strides[b]),
  );
}

function samplesOn({ counts, dimensions }: Lattice, axis: number): number[] {
  const length = Math.min(counts[axis], SAMPLES[dimensions === 3 ? 3 : 2]);
  return Array.from({ length }, (_, i) => Math.floor(((i + 0.5) * counts[axis]) / length));
}

function coupling(sides: readonly Float64Array[], p: number): number {
  return sides.length === 0 ? 0 : Math.abs(sides[0][p] + sides[1][p]);
}

/** Of a few positive values, which it sorts; 1 if there are none. */
function median(values: number[]): number {
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
  const middle = values.length >> 1;
  if (values.length % 2 === 1) return values[middle];
  return middle > 0 ? Math.sqrt(values[middle - 1] * values[middle]) : 1;
}
