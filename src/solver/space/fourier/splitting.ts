import { derivative } from "../../../expr/derivative.js";
import { AXIS_SYMBOLS, type StateVariable, stateOf } from "../../../expr/symbols.js";
import { add, type Expr, is, mul, sub } from "../../../expr/tree.js";
import type { Problem } from "../../problem.js";
import { amountsOf, type StepEquation } from "../step-equation.js";
import { divergenceSums, type Flux, type LinearTerm, splitLinear } from "./form.js";

/** Terms of an equation that are worked out at the nodes, transformed, and then differentiated `by` an axis or not at all. */
export interface Load {
  equation: number;
  by: string;
  value: Expr;
  partials: { variable: StateVariable; value: Expr }[];
  flux?: Flux;
}

/** A step's equations as `0 = linear terms + loads`. The shift is a symbol in both. */
export interface Splitting {
  /** By equation. */
  linear: LinearTerm[][];
  loads: Load[];
}

/** Undefined where a divergence has a multiplier that varies in space, since no mode then keeps to itself. */
export function splitStep(problem: Problem, step: StepEquation): Splitting | undefined {
  const amounts = amountsOf(problem).map(({ id }) => id);
  const shift = step.shift.expr;
  const splitting: Splitting = { linear: [], loads: [] };
  for (const [i, equation] of problem.equations.entries()) {
    const sums = divergenceSums(equation);
    if (!sums.every(({ multiplier }) => is(multiplier, 1))) return undefined;
    const released = equation.storage.map(({ capacity, amount }) =>
      mul(capacity, sub(step.history[amounts.indexOf(amount.id)].expr, mul(shift, amount))),
    );
    const { linear, rest } = splitLinear(add(...released, equation.reaction), shift);
    const local = add(rest, equation.source);
    splitting.linear.push([...linear, ...sums.flatMap((sum) => sum.linear)]);
    if (!is(local, 0)) splitting.loads.push(loadOf(i, "", local));
    for (const flux of sums.flatMap((sum) => sum.fluxes))
      splitting.loads.push({ ...loadOf(i, AXIS_SYMBOLS[flux.axis], flux.value), flux });
  }
  return splitting;
}

function loadOf(equation: number, by: string, value: Expr): Load {
  const partials = stateOf(value).map((variable) => ({ variable, value: derivative(value, variable.id) }));
  return { equation, by, value, partials };
}
