// Arithmetic on numbers, vectors and matrices. In one dimension a number is a vector too.
import { add, type Expr, mul } from "../tree.js";
import type { Value } from "./scope.js";
import { ExpressionError } from "./syntax.js";

function isMatrix(value: Value): value is Expr[][] {
  return Array.isArray(value) && Array.isArray(value[0]);
}

function scaled(value: Value, factor: Expr): Value {
  return Array.isArray(value) ? (value.map((entry) => scaled(entry, factor)) as Value) : mul(factor, value);
}

export function asNumber(value: Value, column: number): Expr {
  const entries = [value].flat(2);
  if (entries.length === 1) return entries[0];
  throw new ExpressionError(
    "This is a vector where a number is needed: use div(...), dot(a, b), or u_x.",
    column,
  );
}

export function asVector(value: Value, dimensions: number, column: number): Expr[] {
  if (!Array.isArray(value) && dimensions === 1) return [value];
  if (!Array.isArray(value) || isMatrix(value))
    throw new ExpressionError("This must be a vector, such as k*grad(u).", column);
  if (value.length === dimensions) return value;
  throw new ExpressionError(
    `This vector has ${value.length} components, but the domain has ${dimensions} ax${dimensions > 1 ? "e" : "i"}s.`,
    column,
  );
}

export function dot(a: Expr[], b: Expr[]): Expr {
  return add(...a.map((component, i) => mul(component, b[i])));
}

export function sumOf(values: Value[], dimensions: number, column: number): Value {
  if (dimensions === 1 || !values.some(Array.isArray))
    return add(...values.map((value) => asNumber(value, column)));
  if (!values.every(Array.isArray)) throw new ExpressionError("This adds a vector to a number.", column);
  const vectors = values.map((value) => asVector(value, dimensions, column));
  return vectors[0].map((_, i) => add(...vectors.map((vector) => vector[i])));
}

/** A matrix acts on the vector after it, and two vectors make their dot product. */
export function productOf(values: Value[], dimensions: number, column: number): Value {
  const scale = mul(...values.filter((value): value is Expr => !Array.isArray(value)));
  const vectors: Expr[][] = [];
  for (const value of values.filter(Array.isArray).toReversed()) {
    if (!isMatrix(value)) vectors.unshift(asVector(value, dimensions, column));
    else if (!vectors.length)
      return values.filter(Array.isArray).length > 1 ? asVector(value, 0, column) : scaled(value, scale);
    else
      vectors[0] = asVector(
        value.map((row) => dot(asVector(row, dimensions, column), vectors[0])),
        dimensions,
        column,
      );
  }
  if (vectors.length > 2) throw new ExpressionError("A product of three vectors is ambiguous.", column);
  if (vectors.length === 2) return mul(scale, dot(vectors[0], vectors[1]));
  return vectors.length ? scaled(vectors[0], scale) : scale;
}
