import type { Expr } from "../tree.js";

/** A number, a vector with a component for each axis, or a matrix by rows. */
export type Value = Expr | Expr[] | Expr[][];

/** What the names in an expression stand for. A method throws ExpressionError for what has no place in it. */
export interface Scope {
  value(name: string, column: number): Value | undefined;
  /** A table or a parameter, with arguments. */
  call(name: string, args: () => Expr[], column: number): Value | undefined;
  isFormula(name: string): boolean;
  names(): string[];
  unknowns: readonly string[];
  axes: readonly string[];
  time: string;
  derivative(e: Expr, variable: string, column: number): Expr;
  /** The part of a divergence that the flux along one axis makes. */
  divergence(flux: Expr, axis: number, column: number): Expr;
  noise(length: number | undefined, seed: number | undefined, column: number): Expr;
  /** Told of the variables that C(0, t) or C(x, 0) fixes. */
  place(fixed: Map<string, Expr>, column: number): void;
  /** Why a name that means something elsewhere has no place here. */
  excuse(name: string): string | undefined;
  /** The advice for a name that nothing declares. */
  undeclared: string;
  warn(message: string): void;
}
