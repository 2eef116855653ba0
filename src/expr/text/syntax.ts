/** An expression as it was written. `column` counts characters from 1. */
export type Syntax = { column: number } & (
  | { kind: "number"; value: number }
  | { kind: "name"; name: string }
  | { kind: "sum"; terms: { negative: boolean; node: Syntax }[] }
  | { kind: "product"; factors: { divides: boolean; node: Syntax }[] }
  | { kind: "power"; base: Syntax; exponent: Syntax }
  /** Functions, and the operators `< <= > >= and or`. */
  | { kind: "call"; name: string; args: Syntax[] }
  /** `by` has a letter for each differentiation: u_xy, (k*u_x)_x. */
  | { kind: "derivative"; operand: Syntax; by: string }
);

export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly column: number,
  ) {
    super(message);
  }
}
