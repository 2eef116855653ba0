// Text with two readings. It is refused where the grammar's reading is one that nobody means, and otherwise
// read that way with a warning that names both.
import { type Cursor, isMark } from "./cursor.js";
import type { Token } from "./lexer.js";
import type { Names } from "./names.js";
import { contains, ExpressionError, type Syntax } from "./syntax.js";
import { functionName } from "./vocabulary.js";

export const NO_DELAYS =
  "Delay equations are not solved: an unknown can only be taken at the present time. For a product, write the *.";

export class Ambiguities {
  constructor(
    private readonly cursor: Cursor,
    private readonly names: Names,
    private readonly warn: (message: string) => void,
  ) {}

  /** While the unknowns are being looked for, any undeclared name may be one. */
  mayBeUnknown({ kind, text }: Token): boolean {
    const role = this.names.roleOf(text);
    return (kind === "name" || kind === "fraction") && (role === "unknown" || (!role && !functionName(text)));
  }

  /** Before the c of a/b c. Nobody divides by a derivative, and 1/2 x is a half of x. */
  factorAfterQuotient(dividend: Syntax, divisor: Syntax): void {
    const { next, tokens, at } = this.cursor;
    const isDerivative = (token: Token): boolean => token.by.length > 0 || isMark(token, "Δ", "∇", "∇·");
    if (isDerivative(next) || (isMark(next, "(") && tokens[at + 1].kind === "operator")) return;
    if (next.kind === "name" && /^(laplace|div|grad)$/.test(functionName(next.text) ?? "")) return;
    if (dividend.kind !== "number" || divisor.kind !== "number" || !next.spaced)
      throw new ExpressionError("This is ambiguous: write a/(b*c) or (a/b)*c, not a/b c.", next.column);
    const [a, b] = [dividend.value, divisor.value];
    this.warn(`${a}/${b} c is read as (${a}/${b})*c, not as ${a}/(${b}*c).`);
  }

  /** After an exponent. */
  power(base: Syntax, exponent: Syntax, exponentTokens: Token[]): void {
    const { cursor } = this;
    const { next, last } = cursor;
    if (
      next.kind === "subscript" ||
      last.kind === "subscript" ||
      (last.by.length && !this.mayBeUnknown(last))
    ) {
      throw new ExpressionError(
        "This is ambiguous: the subscript would differentiate the exponent alone. Write (u^2)_x for the derivative of a power, or u_x^2 for a power of the derivative.",
        next.kind === "subscript" ? next.column : last.column,
      );
    }
    if (last.kind === "number" && next.kind === "name" && !next.spaced)
      throw new ExpressionError("This is ambiguous: write a^(2*b) or a^2*b, not a^2b.", next.column);
    const isExponential = base.kind === "name" && base.name === "e" && this.names.roleOf("e") === "builtin";
    if (!isExponential || last.kind === "superscript" || isMark(exponentTokens[1], "(", "[", "{")) return;
    const varies = contains(
      exponent,
      (part) => part.kind === "name" && /variable|unknown/.test(this.names.roleOf(part.name) ?? ""),
    );
    const follower = cursor.sees("*", "/") ? cursor.tokens[cursor.at + 1] : cursor.startsFactor() && next;
    if (!follower || (follower.kind === "name" && functionName(follower.text)) || follower.by.length) return;
    if (follower === next && !varies && exponent.kind !== "number")
      throw new ExpressionError("This is ambiguous: write exp(-k*t) or exp(-k)*t, not e^-k t.", next.column);
    if (cursor.sees("/")) this.warn("e^a/b is read as exp(a)/b, not as exp(a/b).");
    else if (follower === next || !varies) this.warn("e^a*b is read as exp(a)*b, not as exp(a*b).");
  }

  /** Whether a prefix could be meant to take more than the operand just read, as in d/dx u^2 or ∇·k∇u. */
  mayRunOn(prefix: string, operand: Token[]): boolean {
    const { cursor } = this;
    const closed = operand[operand.length - 1].kind === "mark";
    if (prefix === "√") return !closed && cursor.next.kind === "name" && !cursor.next.spaced;
    const hasUnknown = operand.some((token) => this.mayBeUnknown(token));
    if (cursor.sees("^") || cursor.next.kind === "superscript") return true;
    if (cursor.startsFactor()) return !(closed && hasUnknown);
    return cursor.sees("*") && !hasUnknown && (!closed || prefix === "∇·");
  }

  /** Whether the bracket after an unknown holds a place, as in u(0, t), and not a factor, as in u(1 - u). */
  placeFollows({ text, column }: Token): boolean {
    const { cursor, names } = this;
    const parts = cursor.bracketAhead();
    const [inside] = parts;
    if (parts.length > 1 || isMark(inside[1], "=")) return true;
    if (!cursor.next.spaced && inside.length === (isMark(inside[0], "-") ? 2 : 1)) return true;
    const variables = inside.filter(
      (token) => token.kind === "name" && names.roleOf(token.text) === "variable",
    );
    if (!variables.length || inside.some((token) => this.mayBeUnknown(token))) return false;
    const isShift = variables[0] === inside[0] && isMark(inside[1], "-", "+");
    const inTime = variables[0].text === names.variables[0];
    if (isShift && inTime && inside[1].text === "-") throw new ExpressionError(NO_DELAYS, column);
    if (isShift || !cursor.next.spaced)
      this.warn(
        `${text}(...) is read as ${text} times the bracket, not as ${text} at another ${inTime ? "time" : "place"}.`,
      );
    return false;
  }

  /** Whether the bracket after a parameter lists what it depends on, as in k(T) or q(x, t). */
  argumentsFollow(): boolean {
    const parts = this.cursor.bracketAhead();
    const isVariable = (part: Token[]): boolean =>
      part.length === 1 &&
      part[0].kind !== "number" &&
      !part[0].by.length &&
      (this.names.roleOf(part[0].text) === "variable" || this.mayBeUnknown(part[0]));
    return parts.length > 1 ? parts.some(isVariable) : !this.cursor.next.spaced && isVariable(parts[0]);
  }
}
