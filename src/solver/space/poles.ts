import { call, type Expr, mul, pow } from "../../expr/tree.js";
import { unknownsOf } from "../../expr/unknown.js";
import { mapArguments, memoised, substitute } from "../../expr/walk.js";
import type { Problem } from "../problem.js";

/**
 * The reaction, made NaN wherever a denominator has changed sign since t = 0. A solution cannot cross a
 * pole, but a Newton step can, as in u/(K + u) with small K, and there is a false root on the other side.
 */
export function fencedReaction({ reaction, initial }: Problem): Expr {
  return memoised<Expr>((e, recur) => {
    const [base, exponent] = e.args;
    if (e.op !== "pow" || !(exponent.value < 0) || unknownsOf(base).join() !== "u")
      return mapArguments(e, recur);
    const side = mul(base, substitute(base, { u: initial, t: 0 }));
    return pow(call("if", call("less", side, 0), Number.NaN, recur(base)), exponent);
  })(reaction);
}
