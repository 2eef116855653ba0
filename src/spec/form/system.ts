import { derivative } from "../../expr/derivative.js";
import { stateId, stateOf } from "../../expr/symbols.js";
import { div, type Expr, neg, sub, uses } from "../../expr/tree.js";
import { withZero } from "../../expr/walk.js";
import type { DomainAxis, Equation } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import { EQUATION, type Reader } from "../text/reader.js";
import type { Context } from "../text/scope.js";
import { type Balance, type Hidden, reduceOrder } from "./fourth-order.js";
import { pairWithUnknowns, type StatedEquation } from "./pairing.js";
import { type RadialForm, radialForm } from "./radial.js";
import type { Sampler } from "./sampler.js";
import { isLinearIn, termsOfBalance, withMergedFluxes } from "./terms.js";

export const EQUATION_CONTEXT: Context = {
  what: "The equation",
  may: "have unknowns",
  undeclared: " If it is an unknown, there are more unknowns than equations: add one for it.",
};

/** The equations in conservation form, before any face is known. */
export interface System {
  /** The hidden unknowns' last. */
  names: string[];
  /** By unknown. */
  equations: StatedEquation[];
  hidden: Hidden[];
  /** Unknowns such as the J of J = -D*u_x, which the other equations and the faces have in terms of the rest. */
  fluxNames: Map<number, Expr>;
}

function readBalances(reader: Reader): Balance[] {
  return reader.equations.map((statement) => {
    const [left, right] = reader.read(statement, EQUATION_CONTEXT).sides;
    if (!right) refuse(statement.pointer, 'An equation has two sides, as in "u_t = u_xx".');
    return { tree: sub(left, right), pointer: statement.pointer };
  });
}

/**
 * Fick's law as an equation of its own. Differenced twice on the nodes, u_t = -J_x with J = -D*u_x would skip
 * every other one, so J is put in where it is used. It stays an unknown, for the results.
 */
function inlineFluxNames(balances: Balance[], { calculus }: Reader): Map<number, Expr> {
  const definitions = new Map<number, Expr>();
  for (const own of balances.length > 1 ? balances : []) {
    if (calculus.hasTimeDerivative(own.tree) || calculus.orderOf(own.tree) !== 1) continue;
    const tree = calculus.expand(own.tree);
    const isStored = (unknown: number): boolean =>
      balances.some(
        ({ tree: other }) =>
          uses(other, [stateId(unknown, "t")]) ||
          calculus
            .heldIn(other)
            .some(({ variable, operand }) => variable === "t" && uses(operand, [stateId(unknown)])),
      );
    const variables = stateOf(tree);
    const named = variables.find(
      ({ id, unknown }) =>
        !variables.some((other) => other.unknown === unknown && other.by) &&
        !isStored(unknown) &&
        isLinearIn(tree, [id]),
    );
    if (!named) continue;
    const formula = div(neg(withZero(tree, [named.id])), derivative(tree, named.id));
    definitions.set(named.unknown, formula);
    for (const other of balances)
      if (other !== own) other.tree = calculus.replaceUnknown(other.tree, named.unknown, formula);
  }
  return definitions;
}

/** `takesRadial` may decline a radial form along an axis, which leaves the equation as it is written. */
export function readSystem(
  reader: Reader,
  axes: readonly DomainAxis[],
  sampler: Sampler,
  takesRadial: (form: RadialForm, axis: number) => boolean,
): System {
  const { calculus } = reader;
  const typed = readBalances(reader);
  const fluxNames = reader.guard(EQUATION, () => inlineFluxNames(typed, reader));
  const { balances, hidden } = reader.guard(EQUATION, () => reduceOrder(typed, calculus, sampler));
  const shown = reader.unknowns.map((_, unknown) => reader.spelling(unknown));
  const names = [...shown, ...hidden.map(({ owner }) => `the second-order part of ${shown[owner]}`)];
  const withRadii = (equation: Equation): Equation =>
    axes.reduce((written, _, a) => {
      const form = radialForm(written, axes, a, sampler);
      return form && takesRadial(form, a) ? form.equation : written;
    }, equation);
  const stated = balances.map(({ tree, pointer }) => ({
    pointer,
    equation: reader.guard(pointer, () =>
      withMergedFluxes(withRadii(termsOfBalance(tree, calculus, pointer))),
    ),
  }));
  return {
    names,
    hidden,
    fluxNames,
    equations: reader.guard(EQUATION, () => pairWithUnknowns(stated, names, axes, sampler)),
  };
}
