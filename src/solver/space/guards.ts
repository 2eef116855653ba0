// Newton's iterates stray where the solution never goes. These rewrite a problem so that straying does no harm.
import { isData, stateOf } from "../../expr/symbols.js";
import { add, call, type Expr, is, mul, pow, splitPower } from "../../expr/tree.js";
import { mapArguments, memoised, substitute } from "../../expr/walk.js";
import { applyTo, type Problem } from "../problem.js";

/** Whether a quotient is like sin(u)/u, which u may pass through. */
function isRemovable({ op, args }: Expr): boolean {
  const below = args
    .map(splitPower)
    .filter(([base, power]) => base.op === "symbol" && !isData(base) && power < 0);
  return (
    op === "product" &&
    below.some(([{ id }]) => args.some((factor) => is(substitute(factor, { [id]: 0 }), 0)))
  );
}

/**
 * `e`, made NaN wherever a denominator has changed sign since t = 0. A solution cannot cross a pole, but a Newton
 * step can, as in u/(K + u) with small K, and there is a false root on the other side. A pole inside an `if` is
 * left alone: the condition may step over it.
 */
function fenced(root: Expr, { unknowns, equations }: Problem): Expr {
  const start = unknowns.map(({ initial }) => initial);
  return memoised<Expr>((e, recur) => {
    if (e.op === "if" || isRemovable(e) || isData(e)) return e;
    const [base, exponent] = e.args;
    const isPole = e.op === "pow" && exponent.value < 0;
    if (!isPole || stateOf(base).some(({ by, unknown }) => by || !equations[unknown].storage.length))
      return mapArguments(e, recur);
    const side = mul(base, substitute(applyTo(base, start), { t: 0 }));
    return pow(call("if", call("less", side, 0), Number.NaN, recur(base)), exponent);
  })(root);
}

/** `e` with roots such as u^1.5 continued by 0 below 0, where a step may undershoot by its own error. */
function withRootsContinued(root: Expr, mayContinue: (base: Expr) => boolean): Expr {
  return memoised<Expr>((e, recur) => {
    if (isData(e)) return e;
    const [base, power] = splitPower(e);
    const inner = mapArguments(e, recur);
    return power > 0 && !Number.isInteger(power) && mayContinue(base)
      ? call("if", call("less", 0, base), inner, 0)
      : inner;
  })(root);
}

export function guarded(problem: Problem): Problem {
  const principal = (e: Expr): Expr => withRootsContinued(e, () => true);
  const equations = problem.equations.map(({ storage, divergences, reaction, source }) => {
    // Only where the equation would rest at 0. Otherwise the solution does leave the root's domain, and must fail.
    const restsAtZero = (base: Expr): boolean => {
      const there = base.op === "symbol" && substitute(add(reaction, source), { [base.id]: 0 });
      return !!there && there.op === "number" && there.value >= 0;
    };
    return {
      storage: storage.map(({ capacity, amount }) => ({
        capacity: principal(capacity),
        amount: principal(amount),
      })),
      divergences: divergences.map((term) => ({
        ...term,
        multiplier: principal(term.multiplier),
        flux: principal(term.flux),
      })),
      reaction: fenced(withRootsContinued(reaction, restsAtZero), problem),
      source,
    };
  });
  return { ...problem, equations };
}
