import type { Token } from "./lexer.js";
import { ExpressionError } from "./syntax.js";

export const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };
export const PREFIXES: Record<string, string> = { Δ: "laplace", "∇": "grad", "∇·": "div", "√": "sqrt" };

export function isMark(token: Token | undefined, ...marks: string[]): boolean {
  return token?.kind === "mark" && marks.includes(token.text);
}

/** A place in a text's tokens. */
export class Cursor {
  at = 0;
  insideBars = false;

  constructor(readonly tokens: Token[]) {}

  get next(): Token {
    return this.tokens[this.at];
  }

  get last(): Token {
    return this.tokens[this.at - 1];
  }

  take(): Token {
    return this.tokens[this.at++];
  }

  sees(...marks: string[]): boolean {
    return isMark(this.next, ...marks);
  }

  accept(...marks: string[]): Token | undefined {
    return this.sees(...marks) ? this.take() : undefined;
  }

  startsFactor(): boolean {
    const { kind } = this.next;
    if (kind === "name" || kind === "fraction" || kind === "operator") return true;
    return this.sees("(", "[", "{", ...Object.keys(PREFIXES)) || (this.sees("|") && !this.insideBars);
  }

  /** The tokens inside the bracket that opens next, parted at its own commas. */
  bracketAhead(): Token[][] {
    const parts: Token[][] = [[]];
    for (let i = this.at + 1, depth = 1; i < this.tokens.length; i++) {
      const token = this.tokens[i];
      depth += +isMark(token, "(", "[", "{") - +isMark(token, ")", "]", "}");
      if (!depth) break;
      if (depth === 1 && isMark(token, ",")) parts.push([]);
      else parts[parts.length - 1].push(token);
    }
    return parts;
  }

  unexpected(): never {
    const { kind, text, column } = this.next;
    if (kind === "end") throw new ExpressionError("The expression ends where a value should follow.", column);
    const isDecimal = this.last?.kind === "number" && this.tokens[this.at + 1].kind === "number";
    const hint =
      (text === "," && isDecimal && " A decimal takes a point, not a comma.") ||
      (text === "," && " A comma parts a function's arguments, or equations that each have their own =.") ||
      (text === "=" && " An equation has one =, and conditions take < <= > >=.") ||
      (kind === "number" && " Is an operator missing before it?");
    throw new ExpressionError(`Unexpected "${text}".${hint || ""}`, column);
  }
}
