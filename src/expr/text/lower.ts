import { Table } from "../data/table.js";
import { add, call, div, type Expr, lookUp, mul, num, pow, square } from "../tree.js";
import { NO_DELAYS } from "./ambiguity.js";
import type { Scope, Value } from "./scope.js";
import { refuseFunction, refuseName } from "./slips.js";
import { contains, ExpressionError, type Syntax, type SyntaxOf } from "./syntax.js";
import { asNumber, asVector, dot, productOf, sumOf } from "./values.js";
import { FUNCTIONS } from "./vocabulary.js";

type Call = SyntaxOf<"call">;

const CONDITIONS = ["<", "<=", ">", ">=", "and", "or"];
/** Of an operator or in diff(u, x, n). Higher ones would be refused anyway, after more work. */
const HIGHEST_POWER = 6;

/** The tree that a piece of syntax means. */
export function lower(node: Syntax, scope: Scope): Expr {
  return asNumber(evaluate(node, scope), node.column);
}

export function evaluate(node: Syntax, scope: Scope): Value {
  const { column } = node;
  switch (node.kind) {
    case "number":
      return num(node.value);
    case "name":
      if (node.beforeBracket && scope.isFormula(node.name))
        scope.warn(
          `${node.name}(...) is read as ${node.name} times the bracket, not as a function of it. For a function, name the parameter "${node.name}(s)".`,
        );
      return scope.value(node.name, column) ?? refuseName(node.name, column, scope);
    case "list":
      return node.items.map((item) => lower(item, scope));
    case "sum":
      return signedSum(node, (term) => evaluate(term, scope), scope);
    case "product": {
      const [above, below] = [false, true].map((divides) =>
        node.factors.filter((f) => f.divides === divides),
      );
      const values = above.map((factor) => evaluate(factor.node, scope));
      const numbers = values.filter((value): value is Expr => !Array.isArray(value));
      const scale = div(mul(...numbers), mul(...below.map((factor) => lower(factor.node, scope))));
      return productOf([scale, ...values.filter(Array.isArray)], scope.axes.length, column);
    }
    case "power": {
      const [base, exponent] = [evaluate(node.base, scope), lower(node.exponent, scope)];
      const isSquare = Array.isArray(base) && exponent.op === "number" && exponent.value === 2;
      return isSquare
        ? productOf([base, base], scope.axes.length, column)
        : pow(asNumber(base, column), exponent);
    }
    case "derivative":
      return derivativeOf(node, scope);
    case "at":
      return placed(node, scope);
    case "operator":
      throw new ExpressionError(
        "This operator has nothing to act on. Write (1 + laplace)^2 u, or laplace(u).",
        column,
      );
    case "apply":
      return applied(node.operator, evaluate(node.operand, scope), scope);
    case "call":
      return (
        scope.call(node.name, () => node.args.map((arg) => lower(arg, scope)), column) ?? builtIn(node, scope)
      );
  }
}

function signedSum({ terms, column }: SyntaxOf<"sum">, read: (term: Syntax) => Value, scope: Scope): Value {
  const { length } = scope.axes;
  const signed = terms.map(({ negative, node }) =>
    negative ? productOf([num(-1), read(node)], length, column) : read(node),
  );
  return sumOf(signed, length, column);
}

function differentiated(e: Expr, by: readonly string[], column: number, scope: Scope): Expr {
  return by.reduce((value, variable) => scope.derivative(value, variable, column), e);
}

function derivativeOf({ operand, by, subscript, column }: SyntaxOf<"derivative">, scope: Scope): Expr {
  const written = subscript && operand.kind === "name" ? `${operand.name}_${by.join("")}` : undefined;
  const value = written ? scope.value((operand as SyntaxOf<"name">).name, column) : evaluate(operand, scope);
  if (written && Array.isArray(value) && by.length === 1 && scope.axes.includes(by[0]))
    return asVector(value, scope.axes.length, column)[scope.axes.indexOf(by[0])];
  // With a constant D, D_x is a misspelt parameter and not 0.
  if (!value || (written && !asNumber(value, column).symbols.size))
    refuseName(written as string, column, scope);
  return differentiated(asNumber(value, column), by, column, scope);
}

/** Arguments that are not variables fix the variables that are left, in the order of the axes and then time. */
function placed({ operand, args, column }: SyntaxOf<"at">, scope: Scope): Value {
  const variables = [...scope.axes, scope.time];
  const mentioned = args.map(
    ({ variable, node }) => variable ?? variables.find((name) => node.kind === "name" && node.name === name),
  );
  const left = variables.filter((name) => !mentioned.includes(name));
  const fixed = new Map<string, Expr>();
  for (const [i, { variable, node }] of args.entries()) {
    if (mentioned[i] && !variable) continue;
    const inTime = contains(node, (part) => part.kind === "name" && part.name === scope.time);
    if (inTime && !mentioned.includes(scope.time)) throw new ExpressionError(NO_DELAYS, column);
    if (inTime)
      throw new ExpressionError("Moving boundaries are not solved: a place cannot change in time.", column);
    const name = variable ?? left.shift();
    if (!name || !variables.includes(name))
      throw new ExpressionError(`An unknown's arguments are ${variables.join(", ")}.`, node.column);
    fixed.set(name, lower(node, scope));
  }
  scope.place(fixed, column);
  return evaluate(operand, scope);
}

function gradient(e: Expr, column: number, scope: Scope): Expr[] {
  return scope.axes.map((axis) => scope.derivative(e, axis, column));
}

function divergence(flux: Value, column: number, scope: Scope): Expr {
  return add(...asVector(flux, scope.axes.length, column).map((e, a) => scope.divergence(e, a, column)));
}

function laplacian(e: Expr, column: number, scope: Scope): Expr {
  return divergence(gradient(e, column, scope), column, scope);
}

function wholePower(node: Syntax, scope: Scope): number {
  const { op, value } = lower(node, scope);
  if (op === "number" && Number.isInteger(value) && value >= 1 && value <= HIGHEST_POWER) return value;
  throw new ExpressionError(
    "Only whole orders up to the fourth are solved, and no fractional derivatives.",
    node.column,
  );
}

/** What an expression with operators in it, such as (1 + Δ)^2 or V·∇, makes of `value`. */
function applied(operator: Syntax, value: Value, scope: Scope): Value {
  const { column } = operator;
  if (!contains(operator, (part) => part.kind === "operator"))
    return productOf([evaluate(operator, scope), value], scope.axes.length, column);
  if (operator.kind === "sum") return signedSum(operator, (term) => applied(term, value, scope), scope);
  if (operator.kind === "product") {
    return operator.factors.reduceRight(
      (inner, { divides, node }) =>
        divides
          ? productOf([pow(lower(node, scope), -1), inner], scope.axes.length, column)
          : applied(node, inner, scope),
      value,
    );
  }
  if (operator.kind === "power") {
    let result = value;
    for (let times = wholePower(operator.exponent, scope); times > 0; times--)
      result = applied(operator.base, result, scope);
    return result;
  }
  if (operator.kind !== "operator") return evaluate(operator, scope);
  if (operator.name === "grad")
    return Array.isArray(value) ? divergence(value, column, scope) : gradient(value, column, scope);
  const e = asNumber(value, column);
  return operator.name ? laplacian(e, column, scope) : differentiated(e, operator.by, column, scope);
}

function requireArity({ name, args, column }: Call, least: number, most = least): void {
  if (args.length >= least && args.length <= most) return;
  const range =
    most === least ? `${least}` : Number.isFinite(most) ? `${least} to ${most}` : `at least ${least}`;
  throw new ExpressionError(
    `${name} takes ${range} argument${most > 1 ? "s" : ""}, not ${args.length}.`,
    column,
  );
}

function constant(node: Syntax, scope: Scope): number {
  const { op, value } = lower(node, scope);
  if (op === "number" && Number.isFinite(value)) return value;
  throw new ExpressionError("A finite constant is needed here.", node.column);
}

/** Δ before a bare name is a difference, not a Laplacian, unless the name stands for something that has one. */
function laplacianOfName(node: Call, scope: Scope): Expr {
  const [operand] = node.args;
  if (operand.kind === "name" && !scope.unknowns.includes(operand.name) && !scope.isFormula(operand.name)) {
    const { name } = operand;
    throw new ExpressionError(
      `Δ${name} would be the Laplacian of ${name}, which is no unknown. If it is a difference, give "Δ${name}" in problem.parameters.`,
      node.column,
    );
  }
  return laplacian(lower(operand, scope), node.column, scope);
}

/** interp(t, [0, 60], [20, 35]) */
function interpolation({ args, column }: Call, scope: Scope): Expr {
  const [xs, ys] = args.slice(1).map((arg) => [evaluate(arg, scope)].flat(2));
  if (
    xs.length < 2 ||
    xs.length !== ys.length ||
    [...xs, ...ys].some((e) => e.op !== "number" || !Number.isFinite(e.value))
  )
    throw new ExpressionError(
      "interp takes a variable, then two lists of as many numbers: interp(t, [0, 60], [20, 35]).",
      column,
    );
  if (xs.some((x, i) => i > 0 && x.value < xs[i - 1].value))
    throw new ExpressionError("The first list of interp must not decrease.", args[1].column);
  const numbers = (list: Expr[]): Float64Array => Float64Array.from(list, (e) => e.value);
  return lookUp(new Table(numbers(xs), numbers(ys)), lower(args[0], scope));
}

/** diff(u, x), diff(u, x, 2) and diff(u, x, y) */
function diff({ args: [operand, ...rest], column }: Call, scope: Scope): Expr {
  const by = rest.flatMap((arg, i) => {
    const before = rest[i - 1];
    if (arg.kind === "name") return arg.name;
    if (before?.kind === "name") return new Array(wholePower(arg, scope) - 1).fill(before.name);
    throw new ExpressionError("A variable is needed here, as in diff(u, x, 2).", arg.column);
  });
  return differentiated(lower(operand, scope), by, column, scope);
}

const SPECIAL: Record<string, [least: number, most: number, build: (node: Call, scope: Scope) => Value]> = {
  Δ: [1, 1, laplacianOfName],
  laplace: [1, 1, ({ args, column }, scope) => laplacian(lower(args[0], scope), column, scope)],
  biharmonic: [
    1,
    1,
    ({ args, column }, scope) => laplacian(laplacian(lower(args[0], scope), column, scope), column, scope),
  ],
  grad: [1, 1, ({ args, column }, scope) => gradient(lower(args[0], scope), column, scope)],
  div: [1, 1, ({ args }, scope) => divergence(evaluate(args[0], scope), args[0].column, scope)],
  dot: [
    2,
    2,
    ({ args }, scope) => {
      const [a, b] = args.map((arg) => asVector(evaluate(arg, scope), scope.axes.length, arg.column));
      return dot(a, b);
    },
  ],
  abs: [
    1,
    1,
    ({ args }, scope) => {
      const components = [evaluate(args[0], scope)].flat(2);
      return components.length > 1 ? pow(add(...components.map(square)), 0.5) : call("abs", components[0]);
    },
  ],
  diff: [2, 1 + HIGHEST_POWER, diff],
  interp: [3, 3, interpolation],
  noise: [
    0,
    2,
    ({ args, column }, scope) => {
      const [length, seed] = args.map((arg) => constant(arg, scope));
      return scope.noise(length, seed, column);
    },
  ],
};

function builtIn(node: Call, scope: Scope): Value {
  const { name, args, column } = node;
  if (Object.hasOwn(SPECIAL, name)) {
    const [least, most, build] = SPECIAL[name];
    requireArity(node, least, most);
    return build(node, scope);
  }
  const definition = FUNCTIONS.get(name) ?? refuseFunction(name, column, scope);
  requireArity(node, ...definition.arity);
  const conditions = name === "if" ? [args[0]] : name === "and" || name === "or" ? args : [];
  const values = args.map((arg) => lower(arg, scope));
  for (const [i, arg] of conditions.entries()) {
    const isNamed = arg.kind === "name" && ["less", "atMost", "and", "or"].includes(values[i].op);
    if (isNamed || (arg.kind === "call" && CONDITIONS.includes(arg.name))) continue;
    throw new ExpressionError("A condition is needed here, such as x < 0.5.", arg.column);
  }
  return definition.build(...values);
}
