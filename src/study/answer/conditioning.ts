// Quantities that would make much of very little: the logarithm of a trace, the slope of a solution at rest.
import { stateId, stateOf } from "../../expr/symbols.js";
import { call, type Expr, factorsOf, splitCoefficient, splitPower, sym } from "../../expr/tree.js";
import { mapArguments, memoised, nodesOf, substitute, withZero } from "../../expr/walk.js";
import type { Interpolation } from "../../norms/points.js";
import type { Problem } from "../../solver/problem.js";
import { thresholdsOf } from "../../solver/space/switching.js";
import type { Quantity } from "../../spec/study.js";
import type { Solution } from "../record.js";
import { isSteep, measureQuantity } from "./quantities.js";

/** As shares of an unknown's spread: how far below 0 it may be by its own error, and what is then taken for it. */
const TRACE = { undershoot: 1e-3, least: 1e-30 };
/** An unknown that stays within so many units in the last place is at rest. */
const AT_REST = 1000;

export function withoutIdleSlopes(quantity: Quantity, { snapshots, spreads }: Solution): Quantity {
  const isAtRest = (i: number): boolean =>
    spreads[i] <= AT_REST * Number.EPSILON * Math.abs(snapshots[0][i][0]);
  const slopes = stateOf(quantity.of).filter(({ by, unknown }) => by && isAtRest(unknown));
  return {
    ...quantity,
    of: withZero(
      quantity.of,
      slopes.map(({ id }) => id),
    ),
  };
}

/** The formula as it can be evaluated on a computed solution, where a trace may be just below 0. */
export function asMeasured(quantity: Quantity, solution: Solution): Quantity {
  const { spreads } = solution;
  const lifted = (i: number): Expr => {
    const u = sym(stateId(i));
    const isNoise = call("less", -TRACE.undershoot * spreads[i], u);
    return call("if", isNoise, call("max", u, TRACE.least * spreads[i]), u);
  };
  const lift = memoised<Expr>((e, recur) => {
    if (!isSteep(e)) return mapArguments(e, recur);
    const [product, coefficient] = splitCoefficient(e.args[0]);
    const bases = factorsOf(product).map((factor) => splitPower(factor)[0]);
    const plain =
      coefficient > 0 ? stateOf(...bases.filter(({ op }) => op === "symbol")).filter(({ by }) => !by) : [];
    const traces = Object.fromEntries(plain.map(({ id, unknown }) => [id, lifted(unknown)]));
    return mapArguments(e, (arg) => (plain.length ? substitute(arg, traces) : recur(arg)));
  });
  return { ...quantity, of: lift(withoutIdleSlopes(quantity, solution).of) };
}

/**
 * By time: how far a logarithm, a root or a threshold moves when each unknown is off by its `errors`, which are by time and
 * unknown. Levels that agree on a trace may agree only on their noise. It is 0 for other formulas.
 */
export function propagatedErrors(
  problem: Problem,
  quantity: Quantity,
  source: Interpolation,
  times: readonly number[],
  solution: Solution,
  errors: readonly (readonly number[])[],
): number[] {
  const steep = stateOf(...nodesOf(quantity.of).filter(isSteep), ...thresholdsOf(quantity.of)).filter(
    ({ by }) => !by,
  );
  if (!steep.length || !errors.flat().every(Number.isFinite)) return times.map(() => 0);
  const shifts = [
    { unknown: 0, sign: 0 },
    ...steep.flatMap(({ unknown }) => [1, -1].map((sign) => ({ unknown, sign }))),
  ];
  const snapshots = shifts.flatMap(({ unknown, sign }) =>
    times.map((_, n) =>
      solution.snapshots[n].map((values, i) =>
        i === unknown && sign ? values.map((u) => u + sign * errors[n][i]) : values,
      ),
    ),
  );
  const values = measureQuantity(
    problem,
    asMeasured(quantity, solution),
    source,
    shifts.flatMap(() => times),
    snapshots,
  );
  // One side may leave the function's domain.
  const move = (shift: number, n: number): number =>
    Math.abs(values[shift * times.length + n] - values[n]) || 0;
  return times.map((_, n) =>
    steep.reduce(
      (sum, { unknown }, v) => sum + (errors[n][unknown] && Math.max(move(2 * v + 1, n), move(2 * v + 2, n))),
      0,
    ),
  );
}
