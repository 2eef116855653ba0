import type { Lookup } from "./lookup.js";
import { stateOf } from "./symbols.js";
import {
  add,
  call,
  type Expr,
  factorsOf,
  lookUp,
  mul,
  num,
  ONE,
  type Operand,
  termsOf,
  uses,
} from "./tree.js";

/** Every distinct node under the roots, each after its arguments. */
export function nodesOf(...roots: Expr[]): Expr[] {
  const seen = new Map<string, Expr>();
  const visit = (e: Expr): void => {
    if (seen.has(e.id)) return;
    for (const arg of e.args) visit(arg);
    seen.set(e.id, e);
  };
  for (const root of roots) visit(root);
  return [...seen.values()];
}

/** A recursion over a tree that visits each distinct node once. */
export function memoised<T>(rule: (e: Expr, recur: (e: Expr) => T) => T): (e: Expr) => T {
  const known = new Map<string, T>();
  const recur = (e: Expr): T => {
    if (known.has(e.id)) return known.get(e.id) as T;
    const value = rule(e, recur);
    known.set(e.id, value);
    return value;
  };
  return recur;
}

export function mapArguments(e: Expr, map: (arg: Expr) => Expr): Expr {
  if (e.op === "number" || e.op === "symbol") return e;
  const args = e.args.map((arg) => map(arg));
  if (args.every((arg, i) => arg === e.args[i])) return e;
  if (e.op === "sum") return add(...args);
  if (e.op === "lookup") return lookUp(e.lookup as Lookup, ...args);
  return e.op === "product" ? mul(...args) : call(e.op, ...args);
}

export function substitute(root: Expr, values: Readonly<Record<string, Operand>>): Expr {
  const names = Object.keys(values).filter((name) => root.symbols.has(name));
  if (!names.length) return root;
  return memoised<Expr>((e, recur) => {
    if (!uses(e, names)) return e;
    if (e.op !== "symbol") return mapArguments(e, recur);
    const value = values[e.id];
    return typeof value === "number" ? num(value) : value;
  })(root);
}

export function withZero(e: Expr, names: readonly string[]): Expr {
  return substitute(e, Object.fromEntries(names.map((name) => [name, 0])));
}

/** `e` where the solution is flat and at rest: with 0 for every derivative of an unknown. */
export function withoutDerivatives(e: Expr): Expr {
  return withZero(
    e,
    stateOf(e).flatMap(({ id, by }) => (by ? id : [])),
  );
}

/** The factors of `e` that pass the test, and the others, each multiplied together. */
export function splitFactors(e: Expr, test: (factor: Expr) => boolean): [Expr, Expr] {
  const factors = factorsOf(e);
  const passing = factors.filter(test);
  if (passing.length === 0 || passing.length === factors.length) return passing.length ? [e, ONE] : [ONE, e];
  return [mul(...passing), mul(...factors.filter((factor) => !test(factor)))];
}

/** The terms of `root`, with factors free of `names` multiplied into a sum that has them. */
export function expandedTerms(root: Expr, names: readonly string[], scale: Expr = ONE): Expr[] {
  return termsOf(root).flatMap((term) => {
    const [bound, free] = splitFactors(term, (factor) => uses(factor, names));
    return bound.op === "sum" ? expandedTerms(bound, names, mul(scale, free)) : [mul(scale, term)];
  });
}

/** The operations under `e` that jump as one of `names` varies. */
export function jumpsOf(e: Expr, names: readonly string[]): Expr[] {
  return nodesOf(e).filter(({ op, args, lookup }) =>
    lookup
      ? args.some((arg, i) => lookup.jumps(i).length > 0 && uses(arg, names))
      : (op === "less" || op === "atMost" || op === "floor") && args.some((arg) => uses(arg, names)),
  );
}

/** Whether `e` may have a jump or a kink as one of `names` varies. */
export function isPiecewise(e: Expr, names: readonly string[]): boolean {
  const kinked = (n: Expr): boolean =>
    n.lookup
      ? n.args.some((arg, i) => n.lookup?.knots(i).length && uses(arg, names))
      : (n.op === "abs" || n.op === "min" || n.op === "max") && uses(n, names);
  return nodesOf(e).some(kinked) || jumpsOf(e, names).length > 0;
}
