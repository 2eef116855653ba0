// A problem's terms, sorted into those that act on each mode by itself and those that need the nodes.
import { derivative } from "../../../expr/derivative.js";
import { AXIS_SYMBOLS, stateId, stateOf } from "../../../expr/symbols.js";
import { add, type Expr, is, mul, ONE, uses } from "../../../expr/tree.js";
import { expandedTerms, splitFactors } from "../../../expr/walk.js";
import type { Equation, Problem } from "../../problem.js";

/** A multiple of an unknown's derivative, the same at every node. */
export interface LinearTerm {
  unknown: number;
  by: string;
  coefficient: Expr;
}

/** What is left of a flux once its linear terms are taken out. */
export interface Flux {
  axis: number;
  value: Expr;
  /**
   * Its partial derivatives by the unknowns' slopes along the axis. Two first derivatives miss the Nyquist mode,
   * which would then never decay, so that mode is given the means of these.
   */
  conductivities: { unknown: number; value: Expr }[];
}

/** The divergences of an equation that share a multiplier, and so one inverse transform. */
export interface DivergenceSum {
  multiplier: Expr;
  linear: LinearTerm[];
  fluxes: Flux[];
}

/** Whether `e` is the same at every node. `scalars` are the symbols besides time that are. */
export function isUniform(e: Expr, ...scalars: Expr[]): boolean {
  return [...e.symbols].every((id) => id === "t" || scalars.some((scalar) => scalar.id === id));
}

export function splitLinear(e: Expr, ...scalars: Expr[]): { linear: LinearTerm[]; rest: Expr } {
  const variables = stateOf(e);
  const ids = variables.map(({ id }) => id);
  const linear: LinearTerm[] = [];
  const rest = expandedTerms(e, ids).filter((term) => {
    const [bound, coefficient] = splitFactors(term, (factor) => uses(factor, ids));
    const variable = isUniform(coefficient, ...scalars) && variables.find(({ id }) => id === bound.id);
    if (variable) linear.push({ unknown: variable.unknown, by: variable.by, coefficient });
    return !variable;
  });
  return { linear, rest: add(...rest) };
}

export function divergenceSums({ divergences }: Equation): DivergenceSum[] {
  const sums = new Map<string, { multiplier: Expr; byAxis: Expr[][] }>();
  for (const term of divergences) {
    const [inside, multiplier] = isUniform(term.multiplier) ? [term.multiplier, ONE] : [ONE, term.multiplier];
    const sum = sums.get(multiplier.id) ?? { multiplier, byAxis: AXIS_SYMBOLS.map((): Expr[] => []) };
    sum.byAxis[term.axis].push(mul(inside, term.flux));
    sums.set(multiplier.id, sum);
  }
  return [...sums.values()].map(({ multiplier, byAxis }) => {
    const parts = byAxis.map((fluxes) => splitLinear(add(...fluxes)));
    return {
      multiplier,
      linear: parts.flatMap(({ linear }, a) =>
        linear.map((term) => ({ ...term, by: term.by + AXIS_SYMBOLS[a] })),
      ),
      fluxes: parts.flatMap(({ rest }, a) => (isUniform(rest) ? [] : [fluxOf(a, rest)])),
    };
  });
}

function fluxOf(axis: number, value: Expr): Flux {
  const slopes = stateOf(value).filter(({ by }) => by === AXIS_SYMBOLS[axis]);
  return {
    axis,
    value,
    conductivities: slopes.map(({ id, unknown }) => ({ unknown, value: derivative(value, id) })),
  };
}

/**
 * The order in which unknowns can be eliminated without pivoting. One that its equation gives outright goes
 * first, since a backward diffusion is well posed only with it put in. One that others pin goes last.
 */
export function eliminationOrder({ equations }: Problem): number[] {
  const ranks = equations.map(({ storage, reaction }, i) => {
    const own = derivative(reaction, stateId(i));
    return storage.length ? 1 : own.op === "number" && !is(own, 0) ? 0 : 2;
  });
  return [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]);
}
