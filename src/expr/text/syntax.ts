/** An expression as it was written. `column` counts characters from 1. */
export type Syntax = { column: number } & (
  | { kind: "number"; value: number }
  /** `beforeBracket` marks the k of k(1 - u), which is read as a product. */
  | { kind: "name"; name: string; beforeBracket?: boolean }
  | { kind: "sum"; terms: { negative: boolean; node: Syntax }[] }
  | { kind: "product"; factors: { divides: boolean; node: Syntax }[] }
  | { kind: "power"; base: Syntax; exponent: Syntax }
  /** Functions, tables, and the operators `< <= > >= and or`. */
  | { kind: "call"; name: string; args: Syntax[] }
  /** `by` names a variable for each differentiation. `subscript` marks the spelling u_x, which V_x shares. */
  | { kind: "derivative"; operand: Syntax; by: string[]; subscript?: boolean }
  | { kind: "list"; items: Syntax[] }
  /** An unknown at a place: C(0, t) or C(x = 0). */
  | { kind: "at"; operand: Syntax; args: { variable?: string; node: Syntax }[] }
  /** The Δ of (1 + Δ)^2 u. Its name is "laplace", "grad", or "" for the derivative by `by`. */
  | { kind: "operator"; name: string; by: string[] }
  | { kind: "apply"; operator: Syntax; operand: Syntax }
);

export type SyntaxOf<Kind extends Syntax["kind"]> = Extract<Syntax, { kind: Kind }>;

export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly column: number,
  ) {
    super(message);
  }
}

export function partsOf(node: Syntax): Syntax[] {
  switch (node.kind) {
    case "sum":
      return node.terms.map((term) => term.node);
    case "product":
      return node.factors.map((factor) => factor.node);
    case "power":
      return [node.base, node.exponent];
    case "call":
      return node.args;
    case "derivative":
      return [node.operand];
    case "list":
      return node.items;
    case "at":
      return [node.operand, ...node.args.map((arg) => arg.node)];
    case "apply":
      return [node.operator, node.operand];
    default:
      return [];
  }
}

export function contains(node: Syntax, test: (part: Syntax) => boolean): boolean {
  return test(node) || partsOf(node).some((part) => contains(part, test));
}
