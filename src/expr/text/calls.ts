// The functions that the language has built in.
import { Table } from "../data/table.js";
import { add, call, type Expr, lookUp, pow, square } from "../tree.js";
import { differentiated, divergence, gradient, HIGHEST_POWER, laplacian, wholePower } from "./operators.js";
import type { Scope, Value } from "./scope.js";
import { refuseFunction } from "./slips.js";
import { ExpressionError, type Syntax, type SyntaxOf } from "./syntax.js";
import { asNumber, asVector, dot } from "./values.js";
import { FUNCTIONS } from "./vocabulary.js";

/** A call as it was written, with a way to the values of its arguments. */
interface Call extends SyntaxOf<"call"> {
  scope: Scope;
  value(index: number): Value;
  number(index: number): Expr;
}

const CONDITIONS = ["<", "<=", ">", ">=", "and", "or"];
const CONDITION_OPS = ["less", "atMost", "and", "or"];

const isConstant = ({ op, value }: Expr): boolean => op === "number" && Number.isFinite(value);

function requireArity({ name, args, column }: Call, least: number, most: number): void {
  if (args.length >= least && args.length <= most) return;
  const range =
    most === least ? `${least}` : Number.isFinite(most) ? `${least} to ${most}` : `at least ${least}`;
  throw new ExpressionError(
    `${name} takes ${range} argument${most > 1 ? "s" : ""}, not ${args.length}.`,
    column,
  );
}

/** Δ before a bare name is a difference, not a Laplacian, unless the name stands for something that has one. */
function laplacianOfName({ args: [operand], number, column, scope }: Call): Expr {
  if (operand.kind === "name" && !scope.unknowns.includes(operand.name) && !scope.isFormula(operand.name)) {
    const { name } = operand;
    throw new ExpressionError(
      `Δ${name} would be the Laplacian of ${name}, which is no unknown. If it is a difference, give "Δ${name}" in problem.parameters.`,
      column,
    );
  }
  return laplacian(number(0), column, scope);
}

function dotProduct({ args, value, scope }: Call): Expr {
  const [a, b] = args.map(({ column }, i) => asVector(value(i), scope.axes.length, column));
  return dot(a, b);
}

function magnitude({ value }: Call): Expr {
  const components = [value(0)].flat(2);
  return components.length > 1 ? pow(add(...components.map(square)), 0.5) : call("abs", components[0]);
}

/** diff(u, x), diff(u, x, 2) and diff(u, x, y) */
function diff({ args, number, column, scope }: Call): Expr {
  const by: string[] = [];
  for (const [i, arg] of args.entries()) {
    if (!i) continue;
    if (arg.kind === "name") by.push(arg.name);
    else if (by.length) by.push(...new Array(wholePower(number(i), arg.column) - 1).fill(by[by.length - 1]));
    else throw new ExpressionError("A variable is needed here, as in diff(u, x, 2).", arg.column);
  }
  return differentiated(number(0), by, column, scope);
}

function interpolation({ args, value, number, column }: Call): Expr {
  const [xs, ys] = [1, 2].map((i) => [value(i)].flat(2));
  if (xs.length < 2 || xs.length !== ys.length || ![...xs, ...ys].every(isConstant))
    throw new ExpressionError(
      "interp takes a variable, then two lists of as many numbers: interp(t, [0, 60], [20, 35]).",
      column,
    );
  if (xs.some((x, i) => i > 0 && x.value < xs[i - 1].value))
    throw new ExpressionError("The first list of interp must not decrease.", args[1].column);
  const numbers = (list: Expr[]): Float64Array => Float64Array.from(list, (e) => e.value);
  return lookUp(new Table(numbers(xs), numbers(ys)), number(0));
}

function noise({ args, number, column, scope }: Call): Expr {
  const given = args.map((_, i) => number(i));
  if (!given.every(isConstant))
    throw new ExpressionError("The length and the seed of noise are constants.", column);
  return scope.noise(given[0]?.value, given[1]?.value, column);
}

/** Those that take more than numbers, or know of the domain: the least and most arguments, and the value. */
const SPECIAL = new Map<string, [number, number, (call: Call) => Value]>([
  ["Δ", [1, 1, laplacianOfName]],
  ["laplace", [1, 1, ({ number, column, scope }) => laplacian(number(0), column, scope)]],
  [
    "biharmonic",
    [1, 1, ({ number, column, scope }) => laplacian(laplacian(number(0), column, scope), column, scope)],
  ],
  ["grad", [1, 1, ({ number, column, scope }) => gradient(number(0), column, scope)]],
  ["div", [1, 1, ({ value, args, scope }) => divergence(value(0), args[0].column, scope)]],
  ["dot", [2, 2, dotProduct]],
  ["abs", [1, 1, magnitude]],
  ["diff", [2, 1 + HIGHEST_POWER, diff]],
  ["interp", [3, 3, interpolation]],
  ["noise", [0, 2, noise]],
]);

export function builtIn(node: SyntaxOf<"call">, scope: Scope, evaluate: (arg: Syntax) => Value): Value {
  const { name, args, column } = node;
  const value = (index: number): Value => evaluate(args[index]);
  const called: Call = {
    ...node,
    scope,
    value,
    number: (index) => asNumber(value(index), args[index].column),
  };
  const special = SPECIAL.get(name);
  if (special) {
    requireArity(called, special[0], special[1]);
    return special[2](called);
  }
  const definition = FUNCTIONS.get(name) ?? refuseFunction(name, column, scope);
  requireArity(called, ...definition.arity);
  const values = args.map((_, i) => called.number(i));
  const conditions = name === "if" ? [args[0]] : name === "and" || name === "or" ? args : [];
  for (const [i, arg] of conditions.entries()) {
    const isCondition =
      arg.kind === "call"
        ? CONDITIONS.includes(arg.name)
        : arg.kind === "name" && CONDITION_OPS.includes(values[i].op);
    if (!isCondition) throw new ExpressionError("A condition is needed here, such as x < 0.5.", arg.column);
  }
  return definition.build(...values);
}
