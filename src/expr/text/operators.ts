import { add, type Expr } from "../tree.js";
import type { Scope, Value } from "./scope.js";
import { ExpressionError } from "./syntax.js";
import { asVector } from "./values.js";

/** Of an operator or in diff(u, x, n). Higher ones would be refused anyway, after more work. */
export const HIGHEST_POWER = 6;

export function differentiated(e: Expr, by: readonly string[], column: number, scope: Scope): Expr {
  return by.reduce((value, variable) => scope.derivative(value, variable, column), e);
}

export function gradient(e: Expr, column: number, scope: Scope): Expr[] {
  return scope.axes.map((axis) => scope.derivative(e, axis, column));
}

export function divergence(flux: Value, column: number, scope: Scope): Expr {
  return add(...asVector(flux, scope.axes.length, column).map((e, a) => scope.divergence(e, a, column)));
}

export function laplacian(e: Expr, column: number, scope: Scope): Expr {
  return divergence(gradient(e, column, scope), column, scope);
}

export function wholePower({ op, value }: Expr, column: number): number {
  if (op === "number" && Number.isInteger(value) && value >= 1 && value <= HIGHEST_POWER) return value;
  throw new ExpressionError(
    "Only whole orders up to the fourth are solved, and no fractional derivatives.",
    column,
  );
}
