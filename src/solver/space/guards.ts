// Newton's iterates stray where the solution never goes. These rewrite a problem so that straying does no harm.
import { isData, stateOf } from "../../expr/symbols.js";
import { add, call, type Expr, is, mul, pow, splitPower, sub } from "../../expr/tree.js";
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

/** A root's slope at 0 is made finite by this, which is far below any value that counts. */
const ROOT_OFFSET = 1e-60;

/** `e` with roots such as u^1.5 continued below 0, where a step may undershoot by its own error. */
function withRootsContinued(root: Expr, continued: (base: Expr, power: number) => Expr | undefined): Expr {
  return memoised<Expr>((e, recur) => {
    if (isData(e)) return e;
    const [base, power] = splitPower(e);
    return (power > 0 && !Number.isInteger(power) && continued(recur(base), power)) || mapArguments(e, recur);
  })(root);
}

const byZero = (base: Expr, power: number): Expr => pow(call("max", base, ROOT_OFFSET), power);

/** A stored amount must go on falling, or the step's equation would not fix the unknown there. */
const oddly = (base: Expr, power: number): Expr =>
  mul(base, pow(add(call("abs", base), ROOT_OFFSET), power - 1));

export function guarded(problem: Problem): Problem {
  const principal = (e: Expr): Expr => withRootsContinued(e, byZero);
  const equations = problem.equations.map(({ storage, divergences, reaction, source }) => {
    // Only where the equation would rest at 0. Otherwise the solution does leave the root's domain, and must fail.
    const restsAtZero = (base: Expr): boolean => {
      const there = base.op === "symbol" && substitute(add(reaction, source), { [base.id]: 0 });
      return !!there && there.op === "number" && there.value >= 0;
    };
    return {
      storage: storage.map(({ capacity, amount }) => ({
        capacity: principal(capacity),
        amount: withRootsContinued(amount, oddly),
      })),
      divergences: divergences.map((term) => ({
        ...term,
        multiplier: principal(term.multiplier),
        flux: principal(term.flux),
      })),
      reaction: fenced(
        withRootsContinued(reaction, (base, power) =>
          restsAtZero(base) ? sub(byZero(base, power), ROOT_OFFSET ** power) : undefined,
        ),
        problem,
      ),
      source,
    };
  });
  return { ...problem, equations };
}
