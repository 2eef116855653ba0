import { figuresOf } from "../../norms/figures.js";
import { breaksAlong } from "../../solver/features/features.js";
import { drivingTerms, type Problem } from "../../solver/problem.js";
import { type Interpolant, transfer } from "../../solver/space/interpolation.js";
import { edgesOf, type Partition } from "../../solver/space/nodes.js";
import type { Solution } from "../record.js";

/** Quintic, since the extrapolated solution is of fourth order. */
const POINTS = 6;
/** No grid has nodes on more kinks than this. */
const MOST_KINKS = 2000;

/** For a solution that is smooth but where the equations' data jump or kink. */
export function smoothInterpolants(problem: Problem, isSpectral: boolean): Interpolant[] {
  return problem.axes.map((axis) => {
    if (isSpectral) return { points: "trigonometric" };
    const kinks = breaksAlong(drivingTerms(problem), axis).map(({ at }) => at);
    return { points: POINTS, kinks: kinks.length <= MOST_KINKS ? kinks : [] };
  });
}

/**
 * Richardson's extrapolation, on the finer grid. The correction is known at the coarser one's nodes, and is
 * smooth within each cell of the base grid.
 */
export function extrapolated(coarse: Solution, fine: Solution, base: readonly Partition[]): Solution {
  const pieces = fine.axes.map((axis, a) => ({ points: 4, kinks: edgesOf(axis, base[a]) }));
  const withinBase = pieces.map((piece, a) =>
    typeof base[a] === "number" ? { points: piece.points } : piece,
  );
  const [down, up] = [
    transfer(fine.axes, coarse.axes, withinBase),
    transfer(coarse.axes, fine.axes, withinBase),
  ];
  const snapshots = fine.snapshots.map((atTime, n) =>
    atTime.map((values, i) => {
      if (!fine.spreads[i]) return values;
      const correction = down.apply(values);
      const earlier = coarse.snapshots[n][i];
      for (let p = 0; p < correction.length; p++) correction[p] = (correction[p] - earlier[p]) / 3;
      const best = up.apply(correction);
      for (let p = 0; p < best.length; p++) best[p] += values[p];
      return best;
    }),
  );
  // The sum over the nodes has an error of its own, which extrapolating the sum removes too.
  const means = fine.snapshots.map((atTime, n) =>
    atTime.map((values, i) => {
      if (!fine.spreads[i]) return values[0];
      const { mean } = figuresOf(fine.axes, values);
      return mean + (mean - figuresOf(coarse.axes, coarse.snapshots[n][i]).mean) / 3;
    }),
  );
  return { ...fine, snapshots, means };
}
