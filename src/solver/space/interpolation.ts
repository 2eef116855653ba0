import { scalarFunction } from "../../expr/evaluate.js";
import { add, uses } from "../../expr/tree.js";
import { eventsAlong } from "../features.js";
import { axisNames, type Problem } from "../problem.js";
import { lagrangeWeight } from "../time/polynomial.js";
import type { NodeAxis, Nodes } from "./nodes.js";

/** Cubic where the solution is smooth, linear where it may have a kink, trigonometric for the Fourier method. */
export type Interpolant = "linear" | "cubic" | "trigonometric";

/** A value as a combination of nodes along one axis. */
interface Combination {
  indices: number[];
  weights: number[];
}

function combination(axis: NodeAxis, x: number, interpolant: Interpolant): Combination {
  const { count, faces } = axis;
  const place = (x - axis.ends[0]) / axis.spacing;
  if (Math.abs(place - Math.round(place)) < 1e-9)
    return { indices: [Math.round(place) % count], weights: [1] };
  if (interpolant === "trigonometric") {
    const indices = Array.from({ length: count }, (_, i) => i);
    const cardinal = (angle: number): number =>
      Math.sin(angle) / (count * (count % 2 ? Math.sin : Math.tan)(angle / count));
    return { indices, weights: indices.map((i) => cardinal(Math.PI * (place - i))) };
  }
  const points = Math.min(interpolant === "cubic" ? 4 : 2, count);
  const centred = Math.floor(place) - Math.floor((points - 1) / 2);
  const first = faces ? Math.max(0, Math.min(centred, count - points)) : centred;
  const offsets = Array.from({ length: points }, (_, i) => first + i - place);
  return {
    indices: offsets.map((_, i) => (first + i + count) % count),
    weights: offsets.map((_, i) => lagrangeWeight(offsets, points, i)),
  };
}

/** Where a block of values lies in an array: entry (i, j, k) is at `start + strides . (i, j, k)`. */
interface Placement {
  start: number;
  strides: readonly number[];
}

/** Interpolates a grid's values at every combination of the given coordinates, an axis at a time. */
export function resampler(
  nodes: Nodes,
  coordinates: readonly ArrayLike<number>[],
  interpolant: Interpolant,
  target: Placement = { start: 0, strides: [0, 0, 0] },
): (values: Float64Array, out: Float64Array) => void {
  let counts = [...nodes.grid.everywhere.counts];
  let from: Placement = nodes.grid.layout;
  const stages = nodes.axes.map((axis, a) => {
    const rows = Array.from(coordinates[a], (x) => combination(axis, x, interpolant));
    counts = counts.with(axis.slot, rows.length);
    const isLast = a === nodes.axes.length - 1;
    const to = isLast ? target : { start: 0, strides: [counts[1] * counts[2], counts[2], 1] };
    const buffer = isLast ? undefined : new Float64Array(counts[0] * counts[1] * counts[2]);
    const stage = { slot: axis.slot, rows, counts, from, to, buffer };
    from = to;
    return stage;
  });
  return (values, out) => {
    let source = values;
    for (const { slot, rows, counts, from, to, buffer = out } of stages) {
      const [p, q] = [slot === 0 ? 1 : 0, slot === 2 ? 1 : 2];
      for (let n = 0; n < rows.length; n++) {
        const { indices, weights } = rows[n];
        for (let i = 0; i < counts[p]; i++) {
          for (let j = 0; j < counts[q]; j++) {
            const base = from.start + i * from.strides[p] + j * from.strides[q];
            let total = 0;
            for (let m = 0; m < indices.length; m++)
              total += weights[m] * source[base + indices[m] * from.strides[slot]];
            buffer[to.start + n * to.strides[slot] + i * to.strides[p] + j * to.strides[q]] = total;
          }
        }
      }
      source = buffer;
    }
  };
}

/**
 * Where to interpolate linearly for a point in a cell that a jump in conductivity cuts. It is the flux that
 * is smooth there, so u is linear in the resistance and not in the distance.
 */
export function byResistance(
  problem: Problem,
  nodes: Nodes,
  points: readonly (readonly number[])[],
): number[][] {
  const moves = nodes.axes.map((axis, a) => {
    const conductivity = add(
      ...problem.diffusion.filter((term) => term.axis === a).map((term) => term.conductivity),
    );
    const jumps = uses(conductivity, ["t"])
      ? []
      : eventsAlong([conductivity], axis).filter((event) => event.isSwitch);
    const at = scalarFunction(conductivity, [...axisNames(problem), "t"]);
    return (point: readonly number[]): number => {
      const low = axis.ends[0] + axis.spacing * Math.floor((point[a] - axis.ends[0]) / axis.spacing);
      const resistance = (end: number): number => {
        const edges = [low, ...jumps.map((jump) => jump.after).filter((x) => x > low && x < end), end];
        return edges
          .slice(1)
          .reduce((sum, x, i) => sum + (x - edges[i]) / at(...point.with(a, (x + edges[i]) / 2)), 0);
      };
      const share = resistance(point[a]) / resistance(low + axis.spacing);
      return jumps.some(({ after }) => after > low && after < low + axis.spacing) && share >= 0 && share <= 1
        ? low + share * axis.spacing
        : point[a];
    };
  });
  return points.map((point) => moves.map((move) => move(point)));
}
