import { fractionAt } from "./leibniz.js";
import { canonicalName, type Names, splitSubscripts, variablesIn } from "./names.js";
import { spellPlainly } from "./spelling.js";
import { ExpressionError } from "./syntax.js";

export interface Token {
  /** `subscript` is the _x after a bracket, `operator` is d/dx, and `fraction` is du/dx with u as its text. */
  kind: "number" | "name" | "fraction" | "superscript" | "subscript" | "operator" | "mark" | "end";
  text: string;
  /** The variables of a derivative. A name has them if it is written u_xx. */
  by: string[];
  column: number;
  spaced: boolean;
}

export const NO_INTEGRALS =
  "Integrals and other nonlocal terms are not solved: an equation may only have values at its own point. For an integral of the solution, use output.quantities.";

const PRIME = "A prime is ambiguous: name the variable, as in u_t or u_x.";
const HINTS: Record<string, string> = {
  "'": PRIME,
  "′": PRIME,
  "%": "Write mod(a, b) for a remainder.",
  "?": "Write if(condition, a, b).",
  "!": "Conditions take < <= > >= and or.",
  "∂": "This ∂ is not part of a derivative. Write ∂u/∂x, ∂²u/∂x², ∂/∂x(...) or ∂_x u, with an axis of the domain or t.",
  "∫": NO_INTEGRALS,
  "∑": NO_INTEGRALS,
  "∞": "Nothing here can be infinite. For an unbounded domain, take one so wide that the solution does not feel its ends.",
  "°": "Leave out the units: give plain numbers in one system, such as SI.",
};

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const WORD = /\p{L}[\p{L}\d]*(?:_(?:\{[\p{L}\d, ]+\}|[\p{L}\d]+))*/uy;
const SUPERSCRIPT = /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/y;
const SUBSCRIPT = /_(?:\{([\p{L}\d ]+)\}|([\p{L}\d]+))/uy;
const PARTIAL = /∂(?:\^?([2-4])|([²³⁴]))?_?(?:\{([\p{L}\d ]+)\}|([\p{L}\d]+))/uy;
const MARK = /\*\*|<=|>=|==|&&|\|\||∇(?:²|\^2|\^\{2\}|\*\*2)|∇\s*[*.](?!\*)|[-+*/^()[\]{},<>=|&√∇]/y;
const SYNONYMS: Record<string, string> = { "**": "^", "==": "=", "&&": "and", "&": "and", "||": "or" };
/** No name that a person types is longer. */
const LONGEST_NAME = 64;

const spelled = (word: string): string => canonicalName(word.replace(/[{} ]/g, "").replaceAll(",", "_"));

/** The name at the start of `word`. Greek letters stand alone, as in 2πx or αΔu, unless a known name has them. */
function leadingName(word: string, names: Names): string {
  if (!/\p{Script=Greek}/u.test(word)) return word;
  const stem = (/^(?:\p{Script=Greek}\d*|[^\p{Script=Greek}_]+)/u.exec(word) as string[])[0];
  for (let length = Math.min(word.length, LONGEST_NAME); length > 0; length--) {
    if (/[\d_}]/.test(word[length] ?? "") || /[_{]/.test(word[length - 1])) continue;
    const split = splitSubscripts(spelled(word.slice(0, length)), names);
    const ends = !split.by.length || /\p{Script=Greek}|^$/u.test(word[length] ?? "");
    if (ends && (names.roleOf(split.stem) || (split.by.length && split.stem === spelled(stem))))
      return word.slice(0, length);
  }
  const subscripts = /^(?:_(?:\{[^}]*\}|[^\p{Script=Greek}_]+|\p{Script=Greek}))*/u.exec(
    word.slice(stem.length),
  );
  return stem + (subscripts as string[])[0];
}

class Lexer {
  readonly tokens: Token[] = [];
  private at = 0;
  private found = [""];
  /** For each fraction under way: from the end of its numerator to the end of its denominator. */
  private readonly denominators = new Map<number, number>();

  constructor(
    private readonly plain: string,
    private readonly columns: number[],
    private readonly names: Names,
  ) {
    while (this.at < plain.length) this.next();
    this.take("end", "", 0);
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.plain);
    if (found) this.found = found;
    return found !== null;
  }

  private take(kind: Token["kind"], text: string, length = this.found[0].length, by: string[] = []): void {
    const { at, plain, columns } = this;
    this.tokens.push({ kind, text, by, column: columns[at], spaced: at > 0 && /\s/.test(plain[at - 1]) });
    this.at += length;
  }

  private fail(message: string): never {
    throw new ExpressionError(message, this.columns[this.at]);
  }

  private next(): void {
    const end = this.denominators.get(this.at);
    if (end) this.take("mark", ")", end - this.at);
    else if (this.sees(/\s+/y)) this.at += this.found[0].length;
    else if (this.sees(NUMBER)) this.take("number", this.found[0]);
    else if (this.sees(SUPERSCRIPT))
      this.take("superscript", this.found[0].normalize("NFKC").replace("−", "-"));
    else if (this.sees(SUBSCRIPT)) this.variables("subscript", this.found[1], this.found[2]);
    else if (this.fraction()) return;
    else if (this.sees(PARTIAL)) {
      const [, plain, raised, braced, word] = this.found;
      this.variables("operator", braced, word, Number((plain ?? raised ?? "1").normalize("NFKC")));
    } else if (this.sees(WORD)) this.word();
    else if (this.sees(MARK)) {
      const [mark] = this.found;
      const nabla = mark.length > 1 && mark[0] === "∇" && (/[2²]/.test(mark) ? "Δ" : "∇·");
      this.take("mark", nabla || (SYNONYMS[mark] ?? mark));
    } else {
      const character = String.fromCodePoint(this.plain.codePointAt(this.at) as number);
      this.fail(HINTS[character] ?? `Unexpected ${JSON.stringify(character)}.`);
    }
  }

  /** Unbraced, the variables may run into their operand, as in ∂ₓu. */
  private variables(kind: Token["kind"], braced: string | undefined, word: string, times = 1): void {
    const known = [...this.names.variables, ..."txyzn"];
    const text = braced ?? word;
    for (
      let length = Math.min(text.length, LONGEST_NAME);
      length > (braced ? text.length - 1 : 0);
      length--
    ) {
      const by = variablesIn(spelled(text.slice(0, length)), known);
      if (!by?.length) continue;
      this.take(
        kind,
        `_${text}`,
        this.found[0].length - text.length + length,
        new Array(times).fill(by).flat(),
      );
      return;
    }
    this.fail(
      kind === "operator"
        ? HINTS["∂"]
        : `There is no ${text}: a derivative is by t or an axis of problem.domain.`,
    );
  }

  private fraction(): boolean {
    const fraction = fractionAt(this.plain, this.at, this.names);
    if (!fraction) return false;
    const { numerator, by, order, end } = fraction;
    if (by.length !== order) this.fail("The orders above and below the line differ.");
    const above = this.plain.slice(...numerator);
    if (!above) this.take("operator", "d/d", end - this.at, by);
    else if (!/[)\]]$/.test(above) && leadingName(above, this.names) === above) {
      const split = splitSubscripts(spelled(above), this.names);
      this.take("fraction", split.stem, end - this.at, [...split.by, ...by]);
    } else {
      this.take("mark", "(", 0);
      this.take("operator", "d/d", numerator[0] - this.at, by);
      this.denominators.set(numerator[1], end);
    }
    return true;
  }

  private word(): void {
    const word = leadingName(this.found[0], this.names);
    const name = spelled(word);
    if (name === "Δ") this.take("mark", "Δ", word.length);
    else if (/^(and|or)$/i.test(name)) this.take("mark", name.toLowerCase(), word.length);
    else {
      const { stem, by } = splitSubscripts(name, this.names);
      this.take("name", stem, word.length, by);
    }
  }
}

export function tokenise(text: string, names: Names): Token[] {
  const { plain, columns } = spellPlainly(text, names.variables);
  return new Lexer(plain, columns, names).tokens;
}
