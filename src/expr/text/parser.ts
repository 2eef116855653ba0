import { Ambiguities } from "./ambiguity.js";
import { CLOSERS, Cursor, isMark, PREFIXES } from "./cursor.js";
import { type Token, tokenise } from "./lexer.js";
import type { Names } from "./names.js";
import { ExpressionError, type Syntax, type SyntaxOf } from "./syntax.js";
import { functionName } from "./vocabulary.js";

export interface ParseOptions {
  /** Time is the first of its variables. */
  names: Names;
  maxDepth: number;
  warn(message: string): void;
}

export class ExpressionTooDeep extends ExpressionError {}

/** The one side of an expression, or the two sides of an equation. */
export function parse(text: string, options: ParseOptions): [Syntax] | [Syntax, Syntax] {
  return new Parser(tokenise(text, options.names), options).sides();
}

class Parser extends Cursor {
  private readonly ambiguities: Ambiguities;
  private depth = 0;
  /** Operators met with nothing to act on yet, such as the Δ of (1 + Δ)^2 u. */
  private waiting = 0;

  constructor(
    tokens: Token[],
    private readonly options: ParseOptions,
  ) {
    super(tokens);
    this.ambiguities = new Ambiguities(this, options.names, options.warn);
  }

  sides(): [Syntax] | [Syntax, Syntax] {
    const left = this.condition();
    const right = this.accept("=") ? this.condition() : undefined;
    if (this.next.kind !== "end") this.unexpected();
    return right ? [left, right] : [left];
  }

  private nested(read: () => Syntax): Syntax {
    if (++this.depth > this.options.maxDepth)
      throw new ExpressionTooDeep(`It is nested more than ${this.options.maxDepth} deep`, this.next.column);
    const node = read();
    this.depth--;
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
      const { text, column } = this.take();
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

  private product(): Syntax {
    const { column } = this.next;
    const factors = [{ divides: false, node: this.factor() }];
    for (;;) {
      const operator = this.accept("*", "/");
      if (!operator && !this.startsFactor()) break;
      const [before, last] = [factors[factors.length - 2], factors[factors.length - 1]];
      if (!operator && last.divides) this.ambiguities.factorAfterQuotient(before.node, last.node);
      factors.push({ divides: operator?.text === "/", node: this.factor() });
    }
    return factors.length > 1 ? { kind: "product", factors, column } : factors[0].node;
  }

  /** A bracket with an operator in it acts on the factor after it. */
  private factor(): Syntax {
    const waiting = this.waiting;
    const operator = this.signed();
    if (this.waiting === waiting || !(this.accept("*") || this.startsFactor())) return operator;
    this.waiting = waiting;
    return { kind: "apply", operator, operand: this.nested(() => this.factor()), column: operator.column };
  }

  private signed(): Syntax {
    const sign = this.accept("+", "-");
    if (!sign) return this.power();
    const node = this.nested(() => this.signed());
    return sign.text === "-" ? { kind: "sum", terms: [{ negative: true, node }], column: sign.column } : node;
  }

  private power(): Syntax {
    const waiting = this.waiting;
    let base = this.primary();
    const { column } = base;
    if (this.next.kind === "subscript")
      base = { kind: "derivative", operand: base, by: this.take().by, column };
    if (this.acceptPositivePart())
      return { kind: "call", name: "max", args: [base, { kind: "number", value: 0, column }], column };
    const from = this.at;
    const exponent = this.exponent(this.waiting > waiting ? () => this.primary() : () => this.signed());
    if (!exponent) return base;
    if (this.waiting === waiting) this.ambiguities.power(base, exponent, this.tokens.slice(from, this.at));
    return { kind: "power", base, exponent, column };
  }

  /** The mark of (S - K)^+, which no exponent follows. */
  private acceptPositivePart(): boolean {
    const from = this.at;
    const isMarked = this.accept("^") && this.accept("+");
    if (isMarked && (this.next.kind === "end" || this.sees(")", "]", "}", ",", "*", "/", "=", "+", "-")))
      return true;
    this.at = from;
    return false;
  }

  private exponent(read: () => Syntax): Syntax | undefined {
    const { kind, text, column } = this.next;
    if (kind !== "superscript") return this.accept("^") && this.nested(read);
    this.at++;
    return { kind: "number", value: Number(text), column };
  }

  private primary(): Syntax {
    const { kind, text, column } = this.next;
    if (this.sees("(", "[", "{", "|")) {
      const items = this.bracketed(text === "[");
      return items.length > 1 ? { kind: "list", items, column } : items[0];
    }
    if (kind !== "number" && !this.startsFactor()) this.unexpected();
    const token = this.take();
    if (kind === "name" || kind === "fraction") return this.named(token);
    if (kind !== "number") return this.prefixed(token, PREFIXES[text] ?? "");
    if (!Number.isFinite(Number(text))) throw new ExpressionError(`${text} is too large a number.`, column);
    if (
      this.next.kind === "number" ||
      (this.next.kind === "subscript" && !isMark(this.tokens[this.at - 2], "^", "-"))
    )
      this.unexpected();
    return { kind, value: Number(text), column };
  }

  /** Δu, ∇·(...), √2 and d/dx(...), and powers of an operator such as Δ²u. */
  private prefixed(token: Token, name: string): Syntax {
    const { text, by, column } = token;
    const isOperator = name !== "sqrt" && name !== "div";
    const exponent = isOperator ? this.exponent(() => this.primary()) : undefined;
    const bare: Syntax = { kind: "operator", name, by, column };
    const operator: Syntax = exponent ? { kind: "power", base: bare, exponent, column } : bare;
    if (isOperator && this.depth && this.sees(")", "]", "}", "+", "-")) {
      this.waiting++;
      return operator;
    }
    const from = this.at;
    const operand = this.nested(() => this.primary());
    const shown = token.kind === "operator" ? `d/d${by.join("")}` : text;
    if (token.kind !== "name" && this.ambiguities.mayRunOn(shown, this.tokens.slice(from, this.at))) {
      throw new ExpressionError(
        `It is ambiguous how far ${shown} reaches: put brackets around all that it applies to, and * or brackets after them.`,
        column,
      );
    }
    if (exponent) return { kind: "apply", operator, operand, column };
    if (!name) return { kind: "derivative", operand, by, column };
    // ΔT keeps its spelling, since it may be meant as one name.
    return { kind: "call", name: text === "Δ" && this.at === from + 1 ? "Δ" : name, args: [operand], column };
  }

  private bracketed(list: boolean, read = (): Syntax => this.condition()): Syntax[] {
    const { text, column } = this.take();
    const outer = this.insideBars;
    this.insideBars = text === "|";
    const args: Syntax[] = [];
    do args.push(this.nested(read));
    while (list && this.accept(","));
    this.insideBars = outer;
    if (!this.accept(CLOSERS[text] ?? "|")) {
      if (this.next.kind === "end") throw new ExpressionError(`This "${text}" is never closed.`, column);
      this.unexpected();
    }
    return text === "|" ? [{ kind: "call", name: "abs", args, column }] : args;
  }

  private named(token: Token): Syntax {
    const { kind, text: name, by, column } = token;
    const role = this.options.names.roleOf(name);
    const called = by.length ? undefined : role === "function" ? name : !role && functionName(name);
    if (called) return this.called(token, called);
    const bare: Syntax = { kind: "name", name, column };
    const node: Syntax = by.length
      ? { kind: "derivative", operand: bare, by, subscript: kind === "name", column }
      : bare;
    if (!this.sees("(")) return node;
    if (role === "unknown" || by.length)
      return this.ambiguities.placeFollows(token) ? this.place(node) : node;
    if (role && !this.ambiguities.argumentsFollow()) return { ...bare, beforeBracket: !this.next.spaced };
    // With a name that is not known, lowering says which was meant.
    return { kind: "call", name, args: this.arguments(), column };
  }

  private place(operand: Syntax): Syntax {
    const args: SyntaxOf<"at">["args"] = [];
    this.bracketed(true, () => {
      const variable = isMark(this.tokens[this.at + 1], "=") ? this.take().text : undefined;
      if (variable) this.take();
      args.push({ variable, node: this.condition() });
      return operand;
    });
    return { kind: "at", operand, args, column: operand.column };
  }

  private arguments(): Syntax[] {
    if (!isMark(this.tokens[this.at + 1], ")")) return this.bracketed(true);
    this.at += 2;
    return [];
  }

  private called(token: Token, name: string): Syntax {
    const { column } = token;
    const isBuiltIn = !this.options.names.roleOf(token.text);
    if (isBuiltIn && name === "laplace" && !this.sees("(", "[", "{")) return this.prefixed(token, name);
    const exponent = this.exponent(() => (this.next.kind === "number" ? this.primary() : this.signed()));
    if (exponent && !(exponent.kind === "number" && exponent.value > 0)) {
      throw new ExpressionError(
        `This power of ${name} is ambiguous: write ${name}(x)^n, or name the inverse.`,
        column,
      );
    }
    const hasBracket = this.sees("(", "[", "{");
    if (!hasBracket && isBuiltIn) {
      throw new ExpressionError(
        `Without brackets it is ambiguous what ${name} applies to: write ${name}(...).`,
        column,
      );
    }
    const base: Syntax = hasBracket
      ? { kind: "call", name, args: this.arguments(), column }
      : { kind: "name", name, column };
    return exponent ? { kind: "power", base, exponent, column } : base;
  }
}
