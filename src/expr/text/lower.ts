import { div, type Expr, mul, num, pow } from "../tree.js";
import { NO_DELAYS } from "./ambiguity.js";
import { builtIn } from "./calls.js";
import { differentiated, divergence, gradient, laplacian, wholePower } from "./operators.js";
import type { Scope, Value } from "./scope.js";
import { refuseName } from "./slips.js";
import { contains, ExpressionError, type Syntax, type SyntaxOf } from "./syntax.js";
import { asNumber, asVector, productOf, sumOf } from "./values.js";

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
        scope.call(node.name, () => node.args.map((arg) => lower(arg, scope)), column) ??
        builtIn(node, scope, (arg) => evaluate(arg, scope))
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
    for (let times = wholePower(lower(operator.exponent, scope), column); times > 0; times--)
      result = applied(operator.base, result, scope);
    return result;
  }
  if (operator.kind !== "operator") return evaluate(operator, scope);
  if (operator.name === "grad")
    return Array.isArray(value) ? divergence(value, column, scope) : gradient(value, column, scope);
  const e = asNumber(value, column);
  return operator.name ? laplacian(e, column, scope) : differentiated(e, operator.by, column, scope);
}
