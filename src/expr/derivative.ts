import type { PrimitiveName } from "./primitives.js";
import { add, call, div, type Expr, is, lookUp, mul, neg, ONE, pow, square, sub, ZERO } from "./tree.js";
import { memoised } from "./walk.js";

const gaussian = (a: Expr): Expr => mul(2 / Math.sqrt(Math.PI), call("exp", neg(square(a))));

/** The derivative of each smooth function of one argument; `value` is the function at `a`. */
const SLOPES: Partial<Record<PrimitiveName, (a: Expr, value: Expr) => Expr>> = {
  exp: (_, value) => value,
  expm1: (a) => call("exp", a),
  log: (a) => pow(a, -1),
  log1p: (a) => pow(add(1, a), -1),
  cbrt: (_, value) => div(pow(value, -2), 3),
  sin: (a) => call("cos", a),
  cos: (a) => neg(call("sin", a)),
  tan: (_, value) => add(1, square(value)),
  asin: (a) => pow(sub(1, square(a)), -0.5),
  acos: (a) => neg(pow(sub(1, square(a)), -0.5)),
  atan: (a) => pow(add(1, square(a)), -1),
  sinh: (a) => call("cosh", a),
  cosh: (a) => call("sinh", a),
  tanh: (_, value) => sub(1, square(value)),
  sech: (a, value) => neg(mul(value, call("tanh", a))),
  asinh: (a) => pow(add(square(a), 1), -0.5),
  acosh: (a) => pow(sub(square(a), 1), -0.5),
  atanh: (a) => pow(sub(1, square(a)), -1),
  erf: gaussian,
  erfc: (a) => neg(gaussian(a)),
  abs: (a) => call("if", call("less", a, 0), -1, 1),
  group: () => ONE,
};

/** The partial derivative by each of `names` in turn. At a jump it is that of the piece in force. */
export function derivative(root: Expr, ...names: string[]): Expr {
  return names.reduce((e, name) => memoised<Expr>((node, d) => rule(node, name, d))(e), root);
}

function rule(e: Expr, name: string, d: (e: Expr) => Expr): Expr {
  if (e.op === "number" || !e.symbols.has(name)) return ZERO;
  const [a, b, c] = e.args;
  switch (e.op) {
    case "symbol":
      return ONE;
    case "sum":
      return add(...e.args.map(d));
    case "product":
      return add(...e.args.map((factor, i) => (is(d(factor), 0) ? ZERO : mul(...e.args.with(i, d(factor))))));
    case "pow":
      return add(
        is(d(a), 0) ? ZERO : mul(b, pow(a, sub(b, 1)), d(a)),
        is(d(b), 0) ? ZERO : mul(e, call("log", a), d(b)),
      );
    case "lookup":
      return add(
        ...e.args.map((arg, i) => {
          const slope = is(d(arg), 0) ? undefined : e.lookup?.slope(i);
          return slope ? mul(lookUp(slope, ...e.args), d(arg)) : ZERO;
        }),
      );
    case "atan2":
      return div(sub(mul(b, d(a)), mul(a, d(b))), add(square(a), square(b)));
    case "if":
      return call("if", a, d(b), d(c));
    case "min":
      return call("if", call("less", a, b), d(a), d(b));
    case "max":
      return call("if", call("less", b, a), d(a), d(b));
    case "less":
    case "atMost":
    case "and":
    case "or":
    case "floor":
      return ZERO;
    default:
      return mul((SLOPES[e.op] as (a: Expr, value: Expr) => Expr)(a, e), d(a));
  }
}
