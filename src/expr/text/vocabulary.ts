import { type PrimitiveName, TRANSCENDENTAL } from "../primitives.js";
import { call, div, type Expr, mul, neg, pow, sub } from "../tree.js";

interface Definition {
  /** The least and the most arguments. */
  arity: [number, number];
  build: (...args: Expr[]) => Expr;
}

const unary = (build: (a: Expr) => Expr): Definition => ({ arity: [1, 1], build });
const binary = (build: (a: Expr, b: Expr) => Expr): Definition => ({ arity: [2, 2], build });
const reciprocal = (name: PrimitiveName): Definition => unary((a) => pow(call(name, a), -1));

/** Folded in halves, so that a long list makes a shallow tree. */
function fold(name: PrimitiveName, args: Expr[]): Expr {
  const half = args.length >> 1;
  return half ? call(name, fold(name, args.slice(0, half)), fold(name, args.slice(half))) : args[0];
}

const variadic = (name: PrimitiveName): Definition => ({
  arity: [2, Number.POSITIVE_INFINITY],
  build: (...args) => fold(name, args),
});

/** Every function of numbers that an expression may call. */
export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({
    ...Object.fromEntries(
      ([...Object.keys(TRANSCENDENTAL), "abs", "floor"] as PrimitiveName[]).map((name) => [
        name,
        unary((a) => call(name, a)),
      ]),
    ),
    pow: binary(pow),
    atan2: binary((a, b) => call("atan2", a, b)),
    sqrt: unary((a) => pow(a, 0.5)),
    log10: unary((a) => div(call("log", a), Math.LN10)),
    log2: unary((a) => div(call("log", a), Math.LN2)),
    sec: reciprocal("cos"),
    csc: reciprocal("sin"),
    cot: reciprocal("tan"),
    csch: reciprocal("sinh"),
    coth: reciprocal("tanh"),
    ceil: unary((a) => neg(call("floor", neg(a)))),
    sign: unary((a) => sub(call("less", 0, a), call("less", a, 0))),
    heaviside: unary((a) => call("atMost", 0, a)),
    mod: binary((a, b) => sub(a, mul(b, call("floor", div(a, b))))),
    min: variadic("min"),
    max: variadic("max"),
    clamp: { arity: [3, 3], build: (a, low, high) => call("min", call("max", a, low), high) },
    and: variadic("and"),
    or: variadic("or"),
    if: { arity: [3, 3], build: (...args) => call("if", ...args) },
    "<": binary((a, b) => call("less", a, b)),
    ">": binary((a, b) => call("less", b, a)),
    "<=": binary((a, b) => call("atMost", a, b)),
    ">=": binary((a, b) => call("atMost", b, a)),
  } satisfies Record<string, Definition>),
);

export const DIFFERENTIAL_FUNCTIONS = ["laplace", "biharmonic", "div", "grad", "diff"];
/** Those that take more than numbers, or know of the domain. */
export const SPECIAL_FUNCTIONS = [...DIFFERENTIAL_FUNCTIONS, "dot", "interp", "noise"];

const ALIASES = new Map(
  Object.entries({
    ln: "log",
    arcsin: "asin",
    arccos: "acos",
    arctan: "atan",
    arcsinh: "asinh",
    arccosh: "acosh",
    arctanh: "atanh",
    sgn: "sign",
    step: "heaviside",
    where: "if",
    ifelse: "if",
    norm: "abs",
    clip: "clamp",
    derivative: "diff",
    lap: "laplace",
    laplacian: "laplace",
    divergence: "div",
    gradient: "grad",
  }),
);

/** The function that `name` calls, in any case or spelling. */
export function functionName(name: string): string | undefined {
  const lower = name.toLowerCase();
  const spelled = ALIASES.get(lower) ?? lower;
  return FUNCTIONS.has(spelled) || SPECIAL_FUNCTIONS.includes(spelled) ? spelled : undefined;
}
