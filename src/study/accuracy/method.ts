import { derivative } from "../../expr/derivative.js";
import { scalarFunction } from "../../expr/evaluate.js";
import { stateIds, stateOf } from "../../expr/symbols.js";
import { type Expr, uses } from "../../expr/tree.js";
import { isPiecewise, substitute } from "../../expr/walk.js";
import { axisSymbols, diffusivityOf, drivingTerms, type Problem } from "../../solver/problem.js";
import { uniformAt } from "../../solver/time/mesh.js";

const SAMPLES = 64;
/** A mismatch across the wrap below this share of a term's size does not slow the Fourier series. */
const SEAM = 1e-7;

/** Whether `e` and its slope agree at the two ends of every axis. */
function isSeamless(e: Expr, problem: Problem): boolean {
  const symbols = axisSymbols(problem);
  const data = substitute(e, Object.fromEntries(stateOf(e).map(({ id }, i) => [id, 0.3 + uniformAt(0, i)])));
  const points = Array.from({ length: SAMPLES }, (_, n) => [
    problem.endTime * uniformAt(1, n),
    ...problem.axes.map(({ ends }, a) => ends[0] + (ends[1] - ends[0]) * uniformAt(2 + a, n)),
  ]);
  return problem.axes.every(({ symbol, ends }, a) =>
    (uses(data, [symbol]) ? [data, derivative(data, symbol)] : []).every((part) => {
      const value = scalarFunction(part, ["t", ...symbols]);
      const size = Math.max(...points.map((point) => Math.abs(value(...point))));
      return points.every(
        (point) =>
          Math.abs(value(...point.with(a + 1, ends[0])) - value(...point.with(a + 1, ends[1]))) <=
          SEAM * size,
      );
    }),
  );
}

/** Whether the data are smooth on the torus, which is when Fourier series converge fast. */
export function isSmoothAndPeriodic(problem: Problem): boolean {
  const data = [
    ...drivingTerms(problem),
    ...problem.unknowns.flatMap(({ initial }, i) => (problem.equations[i].storage.length ? initial : [])),
  ];
  const variables = [...axisSymbols(problem), ...stateIds(...data)];
  return (
    problem.axes.every(({ faces }) => !faces) &&
    data.every((e) => !isPiecewise(e, variables) && isSeamless(e, problem))
  );
}

/** Whether the Fourier method is plainly better: its iteration is quick only where the diffusion is even. */
export function suitsFourier(problem: Problem): boolean {
  const { equations, axes, unknowns } = problem;
  const isEven = equations.every((equation, i) =>
    axes.every((axis, a) =>
      [...diffusivityOf(equation, i, axis, a).symbols].every((symbol) => symbol === "t"),
    ),
  );
  return (isEven || unknowns.some(({ hidden }) => hidden)) && isSmoothAndPeriodic(problem);
}
