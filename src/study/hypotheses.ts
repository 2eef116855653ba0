import { scalarFunction } from "../expr/evaluate.js";
import { div, type Expr, is, uses } from "../expr/tree.js";
import { jumpsOf } from "../expr/walk.js";
import {
  axisNames,
  facesOf,
  isDirichlet,
  isLinear,
  type Problem,
  principalCoefficients,
} from "../solver/problem.js";

/** Why the problem is not `u' + A u = ...` with the fixed, self-adjoint, positive A that every theorem takes. */
export function outsideTheory(problem: Problem): string | undefined {
  const names = axisNames(problem);
  const fluxFaces = facesOf(problem).filter((face) => !isDirichlet(face));
  const transfers = fluxFaces.map(({ alpha, beta }) => div(alpha, beta));
  if (!problem.diffusion.length) return "The equation has no diffusion.";
  if ([...principalCoefficients(problem), ...transfers].some((e) => uses(e, ["t"]))) {
    return "The diffusion, the capacity or a Robin coefficient varies in time, and the theorems take a fixed operator A.";
  }
  if (problem.diffusion.some(({ axis, multiplier }) => jumpsOf(multiplier, [names[axis]]).length)) {
    return "A coefficient jumps outside div(k*grad(u)), so the lower-order terms have no bound gamma.";
  }
  if (
    problem.mixed.some(({ axes }) =>
      axes.some((a) => problem.axes[a].faces?.some((face) => !isDirichlet(face))),
    )
  ) {
    return "With a mixed derivative, a condition on u_n does not make the operator A self-adjoint.";
  }
  const isNegative = (e: Expr): boolean => {
    const at = scalarFunction(e, names);
    return [0, 0.23, 0.5, 0.77, 1].some(
      (share) => at(...problem.axes.map(({ ends }) => ends[0] + share * (ends[1] - ends[0]))) < 0,
    );
  };
  return transfers.some(isNegative)
    ? "A Robin condition feeds growth, so the operator A need not be positive."
    : undefined;
}

/** Whether the stability inequalities are about the computed solution itself. Else they hold for its error. */
export function hasStabilityBounds(problem: Problem): boolean {
  return isLinear(problem) && !outsideTheory(problem) && facesOf(problem).every((face) => is(face.data, 0));
}
