import { call, type Expr, is, mul, pow, splitPower } from "../../expr/tree.js";
import { unknownsOf } from "../../expr/unknown.js";
import { mapArguments, memoised, substitute } from "../../expr/walk.js";
import type { Problem } from "../problem.js";

/** Whether a quotient is like sin(u)/u, which u may pass through. */
function isRemovable({ op, args }: Expr): boolean {
  const overU = args.some((factor) => splitPower(factor)[0].id === "u" && splitPower(factor)[1] < 0);
  return op === "product" && overU && args.some((factor) => is(substitute(factor, { u: 0 }), 0));
}

/**
 * The reaction, made NaN wherever a denominator has changed sign since t = 0. A solution cannot cross a
 * pole, but a Newton step can, as in u/(K + u) with small K, and there is a false root on the other side.
 * A pole inside an `if` is left alone: the condition may step over it.
 */
export function fencedReaction({ reaction, initial }: Problem): Expr {
  return memoised<Expr>((e, recur) => {
    if (e.op === "if" || isRemovable(e)) return e;
    const [base, exponent] = e.args;
    if (e.op !== "pow" || !(exponent.value < 0) || unknownsOf(base).join() !== "u")
      return mapArguments(e, recur);
    const side = mul(base, substitute(base, { u: initial, t: 0 }));
    return pow(call("if", call("less", side, 0), Number.NaN, recur(base)), exponent);
  })(reaction);
}
