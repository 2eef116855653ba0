import { add, type Expr, factorsOf, mul, splitCoefficient } from "../tree.js";
import { mapArguments, memoised, splitFactors } from "../walk.js";
import { isTranscendental } from "./arithmetic.js";

/** What an expression depends on, as bits: one for each axis, then these two. */
const AXIS_BITS = 0b111;
export const TIME = 0b1000;
/** Anything that the caller changes between passes. */
export const STATE = 0b10000;

export interface Store {
  dependence(e: Expr): number;
  /** A symbol that stands for `e`, computed ahead of the loop on just the axes that it varies along. */
  precomputed(e: Expr): Expr;
}

function groupBy(items: readonly Expr[], key: (e: Expr) => number | string): Expr[][] {
  const groups = new Map<number | string, Expr[]>();
  for (const item of items) {
    const group = groups.get(key(item));
    if (group) group.push(item);
    else groups.set(key(item), [item]);
  }
  return [...groups.values()];
}

/**
 * Takes work out of a loop. What depends on time alone becomes a scalar, what depends on space alone an
 * array made once, and a costly function of both an array made once a time level. `own` is the
 * dependence of the array that the loop itself makes, if it makes one: that part stays in the loop.
 */
export function hoister(store: Store, own = -1): (e: Expr) => Expr {
  const { dependence } = store;
  const isSteady = (e: Expr): boolean => !(dependence(e) & ~AXIS_BITS);

  /** f(x) g(y) is cheaper as two short arrays than as one of the whole grid. */
  const isSeparable = (e: Expr): boolean =>
    e.op === "product" && e.args.every((factor) => dependence(factor) !== dependence(e));

  const product = (e: Expr, hoist: (e: Expr) => Expr): Expr => {
    const [rest, coefficient] = splitCoefficient(e);
    const [steady] = splitFactors(rest, isSteady);
    const whole = factorsOf(steady).some((factor) => dependence(factor) === dependence(steady));
    const groups = groupBy(factorsOf(rest), (factor) =>
      whole && isSteady(factor) ? "steady" : dependence(factor),
    );
    // The number joins a part that is computed ahead anyway; a sign is free where it is.
    const isAhead = (group: Expr[]): boolean => {
      const bits = dependence(mul(...group));
      return (
        bits !== own &&
        (bits === TIME || (bits <= AXIS_BITS && !(group.length === 1 && group[0].op === "symbol")))
      );
    };
    const host =
      Math.abs(coefficient) === 1
        ? undefined
        : groups.find((group) => isAhead(group) && dependence(group[0]) === TIME);
    const parts = groups.map((group) =>
      isAhead(group) ? hoist(mul(group === host ? coefficient : 1, ...group)) : mul(...group.map(hoist)),
    );
    return mul(host ? 1 : coefficient, ...parts);
  };

  /** T(t) f(x) + T(t) g(x) reads one array, not two. */
  const sum = (e: Expr, hoist: (e: Expr) => Expr): Expr => {
    const split = (term: Expr): [Expr, Expr] => splitFactors(term, isSteady);
    const key = (term: Expr): string => {
      const bits = dependence(term);
      if (bits === TIME) return "time";
      return bits === own ? `own ${term.id}` : isSteady(term) && own >= 0 ? `${bits}` : split(term)[1].id;
    };
    const groups = groupBy(e.args, key).map((terms) => {
      if (terms.length === 1) return hoist(terms[0]);
      if (dependence(terms[0]) === TIME || isSteady(terms[0])) return hoist(add(...terms));
      return mul(hoist(add(...terms.map((term) => split(term)[0]))), hoist(split(terms[0])[1]));
    });
    return add(...groups);
  };

  return memoised<Expr>((e, hoist) => {
    if (e.op === "number") return e;
    const bits = dependence(e);
    if (bits === TIME) return store.precomputed(e);
    if (e.op === "symbol" || bits === STATE) return e;
    const ahead = isSteady(e) ? bits !== own && !isSeparable(e) : !(bits & STATE) && isTranscendental(e);
    if (ahead) return store.precomputed(e);
    if (e.op === "product") return product(e, hoist);
    return e.op === "sum" ? sum(e, hoist) : mapArguments(e, hoist);
  });
}
