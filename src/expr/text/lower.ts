import { add, call, div, type Expr, mul, neg, num, pow, square } from "../tree.js";
import { type Flux, NotDifferentiable, totalDerivative } from "../unknown.js";
import { nearest } from "./names.js";
import { ExpressionError, type Syntax } from "./syntax.js";
import { FUNCTIONS, VECTOR_FUNCTIONS } from "./vocabulary.js";

/** What the names in an expression stand for. */
export interface Scope {
  value(name: string): Expr | undefined;
  names(): string[];
  axes: readonly string[];
  /** The variables that a derivative may be taken by. */
  variables: readonly string[];
  /** Collects the fluxes met. */
  fluxes: Flux[];
  /** Why a name that means something elsewhere has no place here. */
  excuse: (name: string) => string | undefined;
}

/** A number, or a vector with a component for each axis. */
type Value = Expr | Expr[];

const CONDITIONS = ["<", "<=", ">", ">=", "and", "or"];

/** The tree that a piece of syntax means. */
export function lower(node: Syntax, scope: Scope): Expr {
  const value = evaluate(node, scope);
  if (!Array.isArray(value)) return value;
  if (value.length === 1) return value[0];
  throw new ExpressionError(
    "This is a vector where a number is needed: use div(...), dot(a, b), or u_x.",
    node.column,
  );
}

function vector(node: Syntax, scope: Scope): Expr[] {
  const value = evaluate(node, scope);
  if (Array.isArray(value)) return value;
  if (scope.axes.length === 1) return [value];
  throw new ExpressionError("This must be a vector, such as k*grad(u).", node.column);
}

function dot(a: Expr[], b: Expr[]): Expr {
  return add(...a.map((component, i) => mul(component, b[i])));
}

function evaluate(node: Syntax, scope: Scope): Value {
  switch (node.kind) {
    case "number":
      return num(node.value);
    case "name":
      return scope.value(node.name) ?? unknownName(node.name, node.column, scope);
    case "sum": {
      const values = node.terms.map((term) => evaluate(term.node, scope));
      const total = (parts: Expr[]): Expr =>
        add(...parts.map((e, i) => (node.terms[i].negative ? neg(e) : e)));
      if (scope.axes.length === 1 || !values.some(Array.isArray)) return total(values.flat());
      if (!values.every(Array.isArray))
        throw new ExpressionError("This adds a vector to a number.", node.column);
      return scope.axes.map((_, i) => total(values.map((value) => value[i])));
    }
    case "product":
      return product(node, scope);
    case "power":
      return pow(lower(node.base, scope), lower(node.exponent, scope));
    case "derivative":
      return [...node.by].reduce(
        (e, by) => differentiate(e, by, node.column, scope),
        lower(node.operand, scope),
      );
    case "call":
      return VECTOR_FUNCTIONS.includes(node.name) ? vectorCall(node, scope) : scalarCall(node, scope);
  }
}

function product(node: Extract<Syntax, { kind: "product" }>, scope: Scope): Value {
  const above: Expr[] = [];
  const below: Expr[] = [];
  const vectors: Expr[][] = [];
  for (const factor of node.factors) {
    const value = factor.divides ? lower(factor.node, scope) : evaluate(factor.node, scope);
    if (Array.isArray(value)) vectors.push(value);
    else (factor.divides ? below : above).push(value);
  }
  if (vectors.length > 2) throw new ExpressionError("A product of three vectors is ambiguous.", node.column);
  const scale = div(mul(...above), mul(...below));
  if (vectors.length === 2) return mul(scale, dot(vectors[0], vectors[1]));
  return vectors.length ? vectors[0].map((component) => mul(scale, component)) : scale;
}

function differentiate(e: Expr, variable: string, column: number, scope: Scope): Expr {
  if (!scope.variables.includes(variable)) {
    throw new ExpressionError(
      scope.excuse(`_${variable}`) ?? `There is no derivative by ${variable} here.`,
      column,
    );
  }
  try {
    return totalDerivative(e, variable, scope.fluxes);
  } catch (error) {
    throw error instanceof NotDifferentiable ? new ExpressionError(error.message, column) : error;
  }
}

type Call = Extract<Syntax, { kind: "call" }>;

function requireArity({ name, args, column }: Call, [least, most]: [number, number]): void {
  if (args.length >= least && args.length <= most) return;
  const count = `${most > least ? "at least " : ""}${least} argument${least > 1 ? "s" : ""}`;
  throw new ExpressionError(`${name} takes ${count}, not ${args.length}.`, column);
}

function vectorCall(node: Call, scope: Scope): Value {
  const { name, args, column } = node;
  requireArity(node, name === "dot" ? [2, 2] : [1, 1]);
  if (name === "dot") return dot(vector(args[0], scope), vector(args[1], scope));
  const along = (components: Expr[]): Expr[] =>
    components.map((e, i) => differentiate(e, scope.axes[i], column, scope));
  if (name === "div") return add(...along(vector(args[0], scope)));
  if (!scope.axes.length) throw new ExpressionError(`A constant has no place for ${name}.`, column);
  const operand = lower(args[0], scope);
  const gradient = along(scope.axes.map(() => operand));
  return name === "grad" ? gradient : add(...along(gradient));
}

function scalarCall(node: Call, scope: Scope): Expr {
  const { name, args, column } = node;
  const definition = FUNCTIONS.get(name);
  if (!definition) {
    const near = nearest(name, [...FUNCTIONS.keys(), ...VECTOR_FUNCTIONS]);
    if (!near || scope.excuse(name)) unknownName(name, column, scope);
    throw new ExpressionError(`Unknown function "${name}". Did you mean "${near}"?`, column);
  }
  requireArity(node, definition.arity);
  const conditions = name === "if" ? [args[0]] : name === "and" || name === "or" ? args : [];
  for (const arg of conditions) {
    if (arg.kind === "call" && CONDITIONS.includes(arg.name)) continue;
    throw new ExpressionError("A condition is needed here, such as x < 0.5.", arg.column);
  }
  if (name !== "abs") return definition.build(...args.map((arg) => lower(arg, scope)));
  const components = [evaluate(args[0], scope)].flat();
  return components.length > 1 ? pow(add(...components.map(square)), 0.5) : call("abs", components[0]);
}

function unknownName(name: string, column: number, scope: Scope): never {
  const known = scope.names();
  const derivatives = known.includes("u") ? scope.variables.flatMap((v) => [`u_${v}`, `u_${v}${v}`]) : [];
  const parts = known.filter(
    (first) => name.startsWith(first) && [...known, ...derivatives].includes(name.slice(first.length)),
  );
  const near = derivatives.includes(name.replace("u", "u_"))
    ? name.replace("u", "u_")
    : parts.length
      ? `${parts[0]}*${name.slice(parts[0].length)}`
      : nearest(name, [...known, ...derivatives, ...(name.length > 2 ? FUNCTIONS.keys() : [])]);
  const advice = `${near ? `Did you mean "${near}"? ` : ""}If it is a constant, give it in problem.parameters.`;
  throw new ExpressionError(scope.excuse(name) ?? `Unknown name "${name}". ${advice}`, column);
}
