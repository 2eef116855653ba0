import { type Token, tokenise } from "./lexer.js";
import { ExpressionError, type Syntax } from "./syntax.js";
import { functionName } from "./vocabulary.js";

export interface ParseOptions {
  /** Whether a name stands for a value, so that `name(` is a product and not a call. */
  isValue: (name: string) => boolean;
  maxDepth: number;
}

export class ExpressionTooDeep extends ExpressionError {}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };
const PREFIXES: Record<string, string> = { Δ: "laplace", "∇": "grad", "∇·": "div", "√": "sqrt" };

/** The one side of an expression, or the two sides of an equation. */
export function parse(text: string, options: ParseOptions): [Syntax] | [Syntax, Syntax] {
  return new Parser(tokenise(text, options.isValue), options).sides();
}

class Parser {
  private at = 0;
  private depth = 0;
  private insideBars = false;

  constructor(
    private readonly tokens: Token[],
    private readonly options: ParseOptions,
  ) {}

  sides(): [Syntax] | [Syntax, Syntax] {
    const left = this.condition();
    const right = this.accept("=") ? this.condition() : undefined;
    if (this.next.kind !== "end") this.unexpected();
    return right ? [left, right] : [left];
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  private sees(...marks: string[]): boolean {
    return this.next.kind === "mark" && marks.includes(this.next.text);
  }

  private accept(...marks: string[]): Token | undefined {
    return this.sees(...marks) ? this.tokens[this.at++] : undefined;
  }

  private unexpected(): never {
    const { kind, text, column } = this.next;
    if (kind === "end") throw new ExpressionError("The expression ends where a value should follow.", column);
    const hint =
      (text === "," && " A decimal takes a point, not a comma.") ||
      (text === "=" && " An equation has one =, and conditions take < <= > >=.") ||
      (kind === "number" && " Is an operator missing before it?");
    throw new ExpressionError(`Unexpected "${text}".${hint || ""}`, column);
  }

  private descend(): void {
    if (++this.depth > this.options.maxDepth) {
      throw new ExpressionTooDeep(`It is nested more than ${this.options.maxDepth} deep`, this.next.column);
    }
  }

  private nested(read: () => Syntax): Syntax {
    const depth = this.depth;
    this.descend();
    const node = read();
    this.depth = depth;
    return node;
  }

  private condition(): Syntax {
    return this.joined("or", () => this.joined("and", () => this.comparison()));
  }

  private joined(name: string, read: () => Syntax): Syntax {
    const args = [read()];
    while (this.accept(name)) args.push(read());
    return args.length > 1 ? { kind: "call", name, args, column: args[0].column } : args[0];
  }

  /** a < x < b is both comparisons. */
  private comparison(): Syntax {
    let left = this.sum();
    const args: Syntax[] = [];
    while (this.sees("<", "<=", ">", ">=")) {
      const { text, column } = this.tokens[this.at++];
      const right = this.sum();
      args.push({ kind: "call", name: text, args: [left, right], column });
      left = right;
    }
    return args.length > 1 ? { kind: "call", name: "and", args, column: args[0].column } : (args[0] ?? left);
  }

  private sum(): Syntax {
    const { column } = this.next;
    const terms: { negative: boolean; node: Syntax }[] = [];
    do terms.push({ negative: this.accept("+", "-")?.text === "-", node: this.product() });
    while (this.sees("+", "-"));
    return terms.length > 1 || terms[0].negative ? { kind: "sum", terms, column } : terms[0].node;
  }

  private startsFactor(): boolean {
    const { kind } = this.next;
    if (kind === "name" || kind === "operator") return true;
    return this.sees("(", "[", "{", ...Object.keys(PREFIXES)) || (this.sees("|") && !this.insideBars);
  }

  private product(): Syntax {
    const { column } = this.next;
    const factors = [{ divides: false, node: this.signed() }];
    for (;;) {
      const operator = this.accept("*", "/");
      if (!operator && !this.startsFactor()) break;
      if (!operator && factors[factors.length - 1].divides) {
        throw new ExpressionError(
          "This is ambiguous: write a/(b*c) or (a/b)*c, not a/b c.",
          this.next.column,
        );
      }
      factors.push({ divides: operator?.text === "/", node: this.signed() });
    }
    return factors.length > 1 ? { kind: "product", factors, column } : factors[0].node;
  }

  private signed(): Syntax {
    const sign = this.accept("+", "-");
    if (!sign) return this.power();
    const node = this.nested(() => this.signed());
    return sign.text === "-" ? { kind: "sum", terms: [{ negative: true, node }], column: sign.column } : node;
  }

  private power(): Syntax {
    let base = this.primary();
    const { column } = base;
    if (this.next.kind === "subscript") {
      base = { kind: "derivative", operand: base, by: this.tokens[this.at++].text, column };
    }
    const exponent = this.exponent();
    if (!exponent) return base;
    const last = this.tokens[this.at - 1];
    if (last.kind === "number" && this.next.kind === "name" && !this.next.spaced) {
      throw new ExpressionError("This is ambiguous: write a^(2*b) or a^2*b, not a^2b.", this.next.column);
    }
    return { kind: "power", base, exponent, column };
  }

  private exponent(read = (): Syntax => this.signed()): Syntax | undefined {
    const { kind, text, column } = this.next;
    if (kind !== "superscript") return this.accept("^") && this.nested(read);
    this.at++;
    return { kind: "number", value: Number(text), column };
  }

  private primary(): Syntax {
    const { kind, text, column } = this.next;
    if (this.sees("(", "[", "{", "|")) return this.bracketed(false)[0];
    if (kind !== "number" && !this.startsFactor()) this.unexpected();
    this.at++;
    if (kind === "name") return this.named(text, column);
    if (kind === "number") {
      if (!Number.isFinite(Number(text))) throw new ExpressionError(`${text} is too large a number.`, column);
      if (this.next.kind === "number") this.unexpected();
      return { kind, value: Number(text), column };
    }
    const from = this.at;
    const operand = this.nested(() => this.primary());
    const name = kind === "operator" ? `d/d${text}` : text;
    if (this.mayRunOn(name, this.tokens.slice(from, this.at))) {
      throw new ExpressionError(
        `It is ambiguous how far ${name} reaches: put brackets around all that it applies to, and * or brackets after them.`,
        column,
      );
    }
    return kind === "operator"
      ? { kind: "derivative", operand, by: text, column }
      : { kind: "call", name: PREFIXES[text], args: [operand], column };
  }

  /** Whether a prefix could be meant to take more than the operand just read, as in d/dx u^2 or ∇·k∇u. */
  private mayRunOn(prefix: string, operand: Token[]): boolean {
    const closed = operand[operand.length - 1].kind === "mark";
    if (prefix === "√") return !closed && this.next.kind === "name" && !this.next.spaced;
    const hasU = operand.some(({ kind, text }) => kind === "name" && /^u(_[txyzn]+)?$/.test(text));
    if (this.sees("^") || this.next.kind === "superscript") return true;
    if (this.startsFactor()) return !(closed && hasU);
    return this.sees("*") && !hasU && (!closed || prefix === "∇·");
  }

  private bracketed(list: boolean): Syntax[] {
    const { text, column } = this.tokens[this.at++];
    const outer = this.insideBars;
    this.insideBars = text === "|";
    const args: Syntax[] = [];
    do args.push(this.nested(() => this.condition()));
    while (list && this.accept(","));
    this.insideBars = outer;
    if (!this.accept(CLOSERS[text] ?? "|")) {
      if (this.next.kind === "end") throw new ExpressionError(`This "${text}" is never closed.`, column);
      this.unexpected();
    }
    return text === "|" ? [{ kind: "call", name: "abs", args, column }] : args;
  }

  private named(name: string, column: number): Syntax {
    const isValue = this.options.isValue(name);
    const called = isValue ? undefined : functionName(name);
    if (called) return this.applied(called, column);
    if (!isValue && !/^u_[txyzn]+$/.test(name)) {
      // An unknown name: lowering says which was meant.
      return this.sees("(")
        ? { kind: "call", name, args: this.bracketed(true), column }
        : { kind: "name", name, column };
    }
    this.skipVariableList(name, column);
    if (isValue) return { kind: "name", name, column };
    return { kind: "derivative", operand: { kind: "name", name: "u", column }, by: name.slice(2), column };
  }

  /** u(x, t) is u. But k(x), k(u) and u(2) could each be a function's value or a product. */
  private skipVariableList(name: string, column: number): void {
    if (!this.sees("(") || this.next.spaced) return;
    const ahead = this.tokens
      .slice(this.at, this.at + 9)
      .map((token) => token.text)
      .join(" ");
    const isUnknown = /^u(_[txyzn]+)?$/.test(name);
    const list = /^\( [txyz]( , [txyz])* \)/.exec(ahead);
    if (isUnknown && list) this.at += list[0].split(" ").length;
    else if (isUnknown && /^\( (- )?\S+ [,)]/.test(ahead)) {
      throw new ExpressionError(
        `${name}(...) is ambiguous. Write ${name} alone for its value, or use * for a product.`,
        column,
      );
    } else if (!isUnknown && (list || ahead.startsWith("( u )"))) {
      throw new ExpressionError(
        `${name}(...) is ambiguous: ${name} is not a function. Use * for a product.`,
        column,
      );
    }
  }

  private applied(name: string, column: number): Syntax {
    const exponent = this.exponent(() => (this.next.kind === "number" ? this.primary() : this.signed()));
    if (exponent && !(exponent.kind === "number" && exponent.value > 0)) {
      throw new ExpressionError(
        `This power of ${name} is ambiguous: write ${name}(x)^n, or name the inverse.`,
        column,
      );
    }
    if (!this.sees("(", "[", "{")) {
      throw new ExpressionError(
        `Without brackets it is ambiguous what ${name} applies to: write ${name}(...).`,
        column,
      );
    }
    const base: Syntax = { kind: "call", name, args: this.bracketed(true), column };
    return exponent ? { kind: "power", base, exponent, column } : base;
  }
}
