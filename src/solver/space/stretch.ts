// Uneven grids that are a fixed map of an even one, so that a grid of twice the cells holds every node of the last.
import type { DomainAxis } from "../problem.js";

/**
 * Cells whose width is proportional to sqrt(w^2 + d^2) at a distance d from the nearest target, which makes the
 * map a sinh about each. The widest is `ratio` times the narrowest, in the limit.
 */
export function stretchedEdges(
  { ends: [low, high], faces }: DomainAxis,
  targets: readonly number[],
  ratio: number,
  cells: number,
): Float64Array {
  const shifts = faces ? [0] : [low - high, 0, high - low];
  const centres = shifts.flatMap((shift) => targets.map((target) => target + shift)).sort((a, b) => a - b);
  const pieces = centres
    .map((centre, i) => ({
      centre,
      from: Math.max(low, i ? (centres[i - 1] + centre) / 2 : low) - centre,
      to: Math.min(high, i + 1 < centres.length ? (centre + centres[i + 1]) / 2 : high) - centre,
    }))
    .filter(({ from, to }) => from < to);
  const width = Math.max(...pieces.flatMap(({ from, to }) => [-from, to])) / Math.sqrt(ratio ** 2 - 1);
  const lengths = pieces.map(({ from, to }) => Math.asinh(to / width) - Math.asinh(from / width));
  const total = lengths.reduce((a, b) => a + b);
  const edges = new Float64Array(cells + 1);
  for (let i = 1, piece = 0, before = 0; i < cells; i++) {
    const along = (total * i) / cells;
    while (piece + 1 < pieces.length && along > before + lengths[piece]) before += lengths[piece++];
    const { centre, from } = pieces[piece];
    edges[i] = centre + width * Math.sinh(Math.asinh(from / width) + along - before);
  }
  [edges[0], edges[cells]] = [low, high];
  return edges;
}
