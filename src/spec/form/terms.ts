// From an equation as it was typed to the terms of the conservation form.

import { derivative } from "../../expr/derivative.js";
import { valueAt } from "../../expr/evaluate.js";
import { AXIS_SYMBOLS, type AxisSymbol, isData, state, stateIds, stateOf } from "../../expr/symbols.js";
import { ExpressionError } from "../../expr/text/syntax.js";
import { add, type Expr, is, mul, neg, sym, uses } from "../../expr/tree.js";
import { expandedTerms, jumpsOf, splitFactors, withZero } from "../../expr/walk.js";
import type { Divergence, Equation } from "../../solver/problem.js";
import { refuse } from "../errors.js";
import type { Calculus } from "../text/calculus.js";

/** Whether `e` is a sum of multiples of `names`, and a rest, with none of `barred` in any multiple. */
export function isLinearIn(e: Expr, names: readonly string[], barred = names): boolean {
  return !jumpsOf(e, names).length && names.every((name) => !uses(derivative(e, name), barred));
}

/** The terms with an unknown, and those with none. */
export function reactionAndSource(e: Expr): Pick<Equation, "reaction" | "source"> {
  const terms = expandedTerms(e, stateIds(e));
  return { reaction: add(...terms.filter((term) => !isData(term))), source: add(...terms.filter(isData)) };
}

/** `balance` is the left side less the right, of at most second order. */
export function termsOfBalance(balance: Expr, calculus: Calculus, pointer: string): Equation {
  const barredIn = (e: Expr): string[] => [
    ...calculus.heldIn(e).map(({ id }) => id),
    ...stateOf(e)
      .filter(({ by }) => by === "t" || by.length > 1)
      .map(({ id }) => id),
  ];
  const isMixed = (id: string): boolean =>
    stateOf(sym(id)).some(({ by }) => by.length > 1 && by[0] !== by[1]);
  const coefficients = new Map<string, Expr[]>();
  const rest: Expr[] = [];
  const collect = (e: Expr): void => {
    for (const term of expandedTerms(e, barredIn(e))) {
      const barred = barredIn(term);
      const principal = barred.filter((id) => !isMixed(id));
      const held = calculus.heldIn(term);
      if (isLinearIn(term, principal, barred)) {
        for (const id of principal)
          coefficients.set(id, [...(coefficients.get(id) ?? []), derivative(term, id)]);
        rest.push(withZero(term, principal));
      } else if (held.length) {
        // In (u^2)_x*(k*u_x)_x, the second can stay a flux once the first is written out.
        const lowest = Math.min(...held.map(({ order }) => order));
        collect(calculus.expand(term, ({ order }) => order === lowest));
      } else if (calculus.hasTimeDerivative(term))
        refuse(
          pointer,
          "The equation must be linear in each time derivative, with no second derivative in its coefficient.",
        );
      else rest.push(term);
    }
  };
  collect(balance);

  const equation: Equation = { storage: [], divergences: [], ...reactionAndSource(neg(add(...rest))) };
  for (const id of [...coefficients.keys()].sort()) {
    const coefficient = add(...(coefficients.get(id) as Expr[]));
    const [[held], [plain]] = [calculus.heldIn(sym(id)), stateOf(sym(id))];
    const variable = held?.variable ?? plain.by[0];
    const operand = held ? calculus.expand(held.operand) : state(plain.unknown, plain.by.slice(1));
    if (is(coefficient, 0)) continue;
    if (variable !== "t") {
      const axis = AXIS_SYMBOLS.indexOf(variable as AxisSymbol);
      equation.divergences.push({
        axis,
        power: held?.power ?? 0,
        multiplier: neg(coefficient),
        flux: operand,
      });
      continue;
    }
    if (jumpsOf(operand, stateIds(operand)).some((threshold) => !meetsAt(threshold, operand)))
      throw new ExpressionError(
        "What is stored jumps with the unknown, as in a sharp melting front, which is a moving boundary. Spread the jump over a small range, with tanh or a table.",
        held.column,
      );
    const [steady, amount] = splitFactors(operand, (factor) => isData(factor) && !uses(factor, ["t"]));
    equation.storage.push({ capacity: mul(coefficient, steady), amount });
  }
  return equation;
}

/** One flux for all the terms along an axis whose multipliers differ by no more than a function of time. */
export function withMergedFluxes(equation: Equation): Equation {
  const merged: Divergence[] = [];
  for (const { axis, power, multiplier: whole, flux: own } of equation.divergences) {
    const [uniform, multiplier] = splitFactors(whole, (factor) =>
      [...factor.symbols].every((id) => id === "t"),
    );
    const flux = mul(uniform, own);
    const opposite = neg(multiplier);
    const alike = merged.find(
      (other) =>
        other.axis === axis &&
        other.power === power &&
        (other.multiplier === multiplier || other.multiplier === opposite),
    );
    if (alike) alike.flux = add(alike.flux, alike.multiplier === multiplier ? flux : neg(flux));
    else merged.push({ axis, power, multiplier, flux });
  }
  return {
    ...equation,
    divergences: merged.filter(({ flux }) => !is(flux, 0)).sort((a, b) => a.axis - b.axis),
  };
}

export function negated({ storage, divergences, reaction, source }: Equation): Equation {
  return {
    storage: storage.map((term) => ({ ...term, capacity: neg(term.capacity) })),
    divergences: divergences.map((term) => ({ ...term, flux: neg(term.flux) })),
    reaction: neg(reaction),
    source: neg(source),
  };
}

/** Every tree of an equation. */
export function treesOf({ storage, divergences, reaction, source }: Equation): Expr[] {
  return [
    ...storage.flatMap(({ capacity, amount }) => [capacity, amount]),
    ...divergences.flatMap(({ multiplier, flux }) => [multiplier, flux]),
    reaction,
    source,
  ];
}

/** All that crosses a face of one axis. */
export function fluxAlong({ divergences }: Equation, axis: number): Expr {
  return add(
    ...divergences.filter((term) => term.axis === axis).map(({ multiplier, flux }) => mul(multiplier, flux)),
  );
}

/** Shares of a threshold's size on either side of it. A gap that shrinks with them is no jump. */
const BESIDE = { near: 1e-12, far: 1e-4, shrinks: 0.1 };

/** Whether the pieces of `e` are known to meet where a comparison such as u < 0 switches. */
function meetsAt({ op, args }: Expr, e: Expr): boolean {
  if (op !== "less" && op !== "atMost") return false;
  const level = add(args[0], neg(args[1]));
  const [id] = stateIds(level);
  const slope = derivative(level, id);
  if (level.symbols.size > 1 || slope.op !== "number") return false;
  const root = -valueAt(level, () => 0) / slope.value;
  const [near, far] = [BESIDE.near, BESIDE.far].map((share) => {
    const [below, above] = [-1, 1].map((side) =>
      valueAt(e, (name) => (name === id ? root + side * share * (Math.abs(root) || 1) : Math.SQRT1_2)),
    );
    return Math.abs(above - below);
  });
  return near <= BESIDE.shrinks * far;
}
