// The coarsest grid of an automatic run. Every finer level cuts each of its cells evenly. The error then still
// expands in even powers of the cell width, piece by piece, so its nodes may lie anywhere: on every jump of the
// data, and crowded where the solution bends.
import type { Span } from "../../solver/features/features.js";
import type { DomainAxis } from "../../solver/problem.js";
import { bisect } from "../../solver/space/interpolation.js";
import { edgesOf, type Partition } from "../../solver/space/nodes.js";

export interface AxisWishes {
  /** Where there must be nodes, ascending. */
  breaks: readonly number[];
  /** The widest cell wanted in each of some stretches, which may overlap. */
  spans: readonly Span[];
  widest: number;
  /** A cell may be wider than its neighbour by this share. */
  grading: number;
}

/** Where the wanted widths differ by less than this factor the grid is even, which is cheaper to compute on. */
const NEARLY_EVEN = 1.6;
/** Cells narrower than this share of their coordinate would lose their digits on a finer level. */
const NARROWEST = 1e-9;
/** The wanted width is integrated in this many steps to a cell. */
const STEPS_PER_CELL = 4;

/** The widest cell at each place that honours every span, and grows away from them no faster than the grading. */
function widthFunction({ ends }: DomainAxis, { spans, widest, grading }: AxisWishes): (x: number) => number {
  const knots = Float64Array.from(new Set([...ends, ...spans.flatMap(({ from, to }) => [from, to])])).sort();
  const within = new Float64Array(knots.length).fill(widest);
  const at = within.slice();
  for (const { from, to, spacing } of spans) {
    const width = Math.max(spacing, NARROWEST * Math.max(-from, to, NARROWEST * widest));
    for (let i = bisect(knots, from); knots[i] <= to; i++) {
      at[i] = Math.min(at[i], width);
      if (knots[i] < to) within[i] = Math.min(within[i], width);
    }
  }
  for (let i = 1; i < at.length; i++)
    at[i] = Math.min(at[i], at[i - 1] + grading * (knots[i] - knots[i - 1]));
  for (let i = at.length - 2; i >= 0; i--)
    at[i] = Math.min(at[i], at[i + 1] + grading * (knots[i + 1] - knots[i]));
  return (x) => {
    const i = Math.max(0, Math.min(bisect(knots, x), knots.length - 2));
    return Math.min(within[i], at[i] + grading * (x - knots[i]), at[i + 1] + grading * (knots[i + 1] - x));
  };
}

/** The nodes after `from` up to `to`, each cell an equal share of the integral of 1/width. None past `most` cells. */
function equidistributed(
  width: (x: number) => number,
  from: number,
  to: number,
  most: number,
): number[] | undefined {
  const [places, counts] = [[from], [0]];
  for (let x = from, count = 0; x < to; ) {
    const next = Math.min(to, x + width(x) / STEPS_PER_CELL);
    count += (next - x) / width((x + next) / 2);
    if (count > most) return undefined;
    x = next;
    places.push(x);
    counts.push(count);
  }
  const total = counts[counts.length - 1];
  const cells = Math.max(1, Math.ceil(total - 0.1));
  return Array.from({ length: cells }, (_, cell) => {
    const count = (total * (cell + 1)) / cells;
    const i = Math.min(bisect(counts, count), counts.length - 2);
    return cell + 1 === cells
      ? to
      : places[i] + ((places[i + 1] - places[i]) * (count - counts[i])) / (counts[i + 1] - counts[i]);
  });
}

/** The partition that meets the wishes, or none if that takes more than `most` cells. */
export function partitionFor(axis: DomainAxis, wishes: AxisWishes, most: number): Partition | undefined {
  const [low, high] = axis.ends;
  const width = widthFunction(axis, wishes);
  const edges = [low];
  for (const end of [...wishes.breaks, high]) {
    const piece = equidistributed(width, edges[edges.length - 1], end, most - edges.length + 1);
    if (!piece) return undefined;
    for (const edge of piece) edges.push(edge);
  }
  const narrowest = edges.reduce(
    (least, edge, i) => (i ? Math.min(least, edge - edges[i - 1]) : least),
    high - low,
  );
  const evenCells = Math.ceil((high - low) / narrowest - 0.1);
  const isNearlyEven = !wishes.breaks.length && evenCells < NEARLY_EVEN * (edges.length - 1);
  return isNearlyEven ? Math.ceil((evenCells + edges.length - 1) / 2) : Float64Array.from(edges);
}

/** The largest factor by which a cell of the partition is wider than a span wants it. */
export function shortfallOf(axis: DomainAxis, partition: Partition, spans: readonly Span[]): number {
  const edges = edgesOf(axis, partition);
  return spans.reduce((worst, { from, to, spacing }) => {
    const cell = Math.max(0, Math.min(bisect(edges, (from + to) / 2), edges.length - 2));
    return Math.max(worst, (edges[cell + 1] - edges[cell]) / spacing);
  }, 0);
}
