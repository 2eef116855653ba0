import { derivative } from "../expr/derivative.js";
import { scalarFunction } from "../expr/evaluate.js";
import { isData, stateId } from "../expr/symbols.js";
import { add, uses } from "../expr/tree.js";
import { isPiecewise } from "../expr/walk.js";
import { breaksAlong } from "../solver/features/features.js";
import { axisSymbols, type Problem, principalTerms } from "../solver/problem.js";
import type { SpaceMethod } from "../solver/space/discretisation.js";
import { cellAt, combination, type Interpolant, pointSampler } from "../solver/space/interpolation.js";
import type { GridAxis } from "../solver/space/nodes.js";

/** A run's own: cubic where the solution is smooth, linear where it may have a kink, or trigonometric. */
export function interpolantOf(problem: Problem, method: SpaceMethod): Interpolant {
  if (method === "fourier") return { points: "trigonometric" };
  return { points: principalTerms(problem).some((e) => isPiecewise(e, axisSymbols(problem))) ? 2 : 4 };
}

/**
 * Where to interpolate linearly for a point in a cell that a jump in conductivity cuts. It is the flux that
 * is smooth there, so u is linear in the resistance and not in the distance.
 */
function byResistance(
  problem: Problem,
  unknown: number,
  axis: GridAxis,
  a: number,
): (point: readonly number[]) => number {
  const conductivity = add(
    ...problem.equations[unknown].divergences
      .filter((term) => term.axis === a)
      .map(({ flux }) => derivative(flux, stateId(unknown, axis.symbol))),
  );
  if (!isData(conductivity) || uses(conductivity, ["t"])) return (point) => point[a];
  const jumps = breaksAlong([conductivity], axis).map(({ at }) => at);
  const valueAt = scalarFunction(conductivity, axisSymbols(problem));
  return (point) => {
    const cell = cellAt(axis, point[a]);
    const [low, high] = [axis.edges[cell], axis.edges[cell + 1]];
    const inside = jumps.filter((x) => x > low && x < high);
    const resistance = (end: number): number => {
      const edges = [low, ...inside.filter((x) => x < end), end];
      return edges
        .slice(1)
        .reduce((sum, x, i) => sum + (x - edges[i]) / valueAt(...point.with(a, (x + edges[i]) / 2)), 0);
    };
    const share = resistance(point[a]) / resistance(high);
    return inside.length && share >= 0 && share <= 1 ? low + share * (high - low) : point[a];
  };
}

/** For each point, a function from an unknown's dense field to its value there. */
export function probesOf(
  problem: Problem,
  unknown: number,
  axes: readonly GridAxis[],
  points: readonly (readonly number[])[],
  interpolant: Interpolant,
): ((values: Float64Array) => number)[] {
  const moves =
    interpolant.points === 2 && points.length
      ? axes.map((axis, a) => byResistance(problem, unknown, axis, a))
      : [];
  return points.map((point) =>
    pointSampler(
      axes,
      axes.map((axis, a) => combination(axis, moves[a]?.(point) ?? point[a], interpolant)),
    ),
  );
}
