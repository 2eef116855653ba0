import { derivative } from "../expr/derivative.js";
import { scalarFunction } from "../expr/evaluate.js";
import { isData, stateId, stateIds } from "../expr/symbols.js";
import { type Expr, is, splitPower, uses } from "../expr/tree.js";
import { jumpsOf, nodesOf, withZero } from "../expr/walk.js";
import { type Semilinear, semilinearForm } from "../norms/semilinear.js";
import { axisSymbols, isLinear, type Problem } from "../solver/problem.js";

/** Whether `e` changes at a bounded rate with the solution, wherever that is bounded and `e` is finite. */
function isLipschitz(e: Expr): boolean {
  const ids = stateIds(e);
  const isRoot = (node: Expr): boolean => {
    const [base, power] = splitPower(node);
    const isKeptFromZero =
      base.op === "sum" && base.args.some(({ value }) => value > 0) && base.args.every(isNeverNegative);
    return (
      node.op === "cbrt" ||
      (node.op === "pow" && (node.args[1].op !== "number" || (power > 0 && power < 1)) && !isKeptFromZero)
    );
  };
  return !jumpsOf(e, ids).length && !nodesOf(e).some((node) => !isData(node) && isRoot(node));
}

function isNeverNegative(e: Expr): boolean {
  if (e.op === "number") return e.value >= 0;
  if (e.op === "product") return e.args.every(isNeverNegative);
  return e.op === "abs" || e.op === "exp" || splitPower(e)[1] % 2 === 0;
}

function outsideForm(problem: Problem, form: Semilinear): string | undefined {
  const { capacity, diffusion, mixed, reaction, faces } = form;
  const symbols = axisSymbols(problem);
  const transfers = faces.flat().flatMap(({ transfer }) => transfer ?? []);
  const principal = [
    capacity,
    ...diffusion.flatMap((term) => [term.multiplier, term.conductivity]),
    ...mixed.map((term) => term.coefficient),
  ];
  if (!diffusion.length) return "The equation has no diffusion.";
  if ([...principal, ...transfers].some((e) => uses(e, ["t"])))
    return "The diffusion, the capacity or a Robin coefficient varies in time, and the theorems take a fixed operator A.";
  const carried = problem.equations[0].divergences.map(({ flux }) => derivative(flux, stateId(0)));
  if (
    diffusion.some(({ axis, multiplier }) => jumpsOf(multiplier, [symbols[axis]]).length) ||
    carried.some((e) => jumpsOf(e, symbols).length)
  )
    return "A coefficient other than a conductivity jumps, so the lower-order terms have no bound gamma.";
  if (mixed.some(({ axes }) => axes.some((a) => faces[a].some(({ transfer }) => transfer))))
    return "With a mixed derivative, a condition on the slope across a face does not make the operator A self-adjoint.";
  if (!isLipschitz(reaction))
    return "A term jumps, or has a root, as the solution varies, so it need not be Lipschitz.";
  const isNegative = (e: Expr): boolean => {
    const at = scalarFunction(e, symbols);
    return [0, 0.23, 0.5, 0.77, 1].some(
      (share) => at(...problem.axes.map(({ ends }) => ends[0] + share * (ends[1] - ends[0]))) < 0,
    );
  };
  return transfers.some(isNegative)
    ? "A Robin condition feeds growth, so the operator A need not be positive."
    : undefined;
}

/** Why the problem is not `u' + A u = ...` with the fixed, self-adjoint, positive A that every theorem takes. */
export function outsideTheory(problem: Problem): string | undefined {
  const form = semilinearForm(problem);
  return typeof form === "string" ? form : outsideForm(problem, form);
}

/** Whether the stability inequalities are about the computed solution itself. Else they hold for its error. */
export function hasStabilityBounds(problem: Problem): boolean {
  const form = semilinearForm(problem);
  if (typeof form === "string" || !isLinear(problem) || outsideForm(problem, form)) return false;
  // A flux with no unknown in it is a forcing that the bounds are not told of.
  const atRest = (e: Expr): Expr => withZero(e, stateIds(e));
  return [atRest(form.reaction), ...form.faces.flat().map(({ data }) => data)].every((e) => is(e, 0));
}
