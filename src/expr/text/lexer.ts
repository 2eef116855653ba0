import { canonicalName } from "./names.js";
import { ExpressionError } from "./syntax.js";

export interface Token {
  /** `subscript` is the _x after a bracket; `operator` is d/dx, with its variables as the text. */
  kind: "number" | "name" | "superscript" | "subscript" | "operator" | "mark" | "end";
  text: string;
  column: number;
  spaced: boolean;
}

const LOOKALIKES: [RegExp, string][] = [
  [/[−–—‐‑‒]/, "-"],
  [/[·⋅∙•×∗]/, "*"],
  [/[÷⁄∕]/, "/"],
  [/≤|⩽/, "<="],
  [/≥|⩾/, ">="],
  [/∆|△/, "Δ"],
  [/ˆ/, "^"],
  [/\p{Cf}/u, " "],
];
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
const LOWERED = /[ₓₜₙᵧ]/;

const HINTS: Record<string, string> = {
  "'": "A prime is ambiguous: write u_t or u_x.",
  "′": "A prime is ambiguous: write u_t or u_x.",
  "\\": "LaTeX is not read: write pi, sin(x), (a)/(b).",
  "%": "Write mod(a, b) for a remainder.",
  "?": "Write if(condition, a, b).",
  "!": "Conditions take < <= > >= and or.",
};

/** The text with pasted mathematics spelled plainly, and the column that each character came from. */
function normalise(text: string): { plain: string; columns: number[] } {
  let plain = "";
  const columns: number[] = [];
  const characters = [...text];
  for (const [i, character] of characters.entries()) {
    let spelled = character;
    if (character > "~" && !RAISED.includes(character)) {
      spelled = character.normalize("NFKC").replace("⁄", "/");
      if (/^\d+\/\d+$/.test(spelled)) {
        if (/\d/.test(characters[i - 1] ?? ""))
          throw new ExpressionError("A mixed number is ambiguous.", i + 1);
        spelled = `(${spelled})`;
      }
      spelled = LOOKALIKES.find(([pattern]) => pattern.test(spelled))?.[1] ?? spelled;
      if (character === "ᵧ") spelled = "y";
      if (LOWERED.test(character) && !LOWERED.test(characters[i - 1] ?? "")) spelled = `_${spelled}`;
    }
    plain += spelled;
    for (let j = 0; j < spelled.length; j++) columns.push(i + 1);
  }
  columns.push(characters.length + 1);
  return { plain, columns };
}

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const WORD = /\p{L}[\p{L}\d]*(?:_(?:\{[\p{L}\d]+\}|[\p{L}\d]+))*/uy;
const SUPERSCRIPT = /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/y;
const SUBSCRIPT = /_(?:\{([txyzn]+)\}|([txyzn]+))/y;
const LEIBNIZ =
  /[d∂](?:\^?([1-4])|([²³⁴]))?\s*(u?)\s*\/\s*((?:[d∂][txyzn](?:\^[1-4]|[2-4²³⁴])?)+)(?![\p{L}\d_])/uy;
const PARTIAL = /∂_?\{?([txyzn]+)\}?/y;
const MARK = /\*\*|<=|>=|==|&&|\|\||∇(?:²|\^2|\*\*2)|∇\s*[*.]|[-+*/^()[\]{},<>=|&√∇]/y;
const SYNONYMS: Record<string, string> = { "**": "^", "==": "=", "&&": "and", "&": "and", "||": "or" };

/** The name at the start of `word`. Greek letters stand alone, as in 2πx or αΔu, unless a known name has them. */
function leadingName(word: string, known: (name: string) => boolean): string {
  if (!/\p{Script=Greek}/u.test(word)) return word;
  for (let length = Math.min(word.length, 64); length > 0; length--) {
    const whole = !/[\d_]/.test(word[length] ?? "");
    if (whole && known(canonicalName(word.slice(0, length).replace(/[{}]/g, ""))))
      return word.slice(0, length);
  }
  return (/^(?:\p{Script=Greek}(?:\d+|_\P{Script=Greek}+)?|\P{Script=Greek}+)/u.exec(word) as string[])[0];
}

function leibnizVariables(denominator: string): string {
  const parts = [...denominator.normalize("NFKC").matchAll(/([txyzn])\^?(\d)?/g)];
  return parts.map(([, variable, times]) => variable.repeat(Number(times ?? 1))).join("");
}

export function tokenise(text: string, known: (name: string) => boolean): Token[] {
  const { plain, columns } = normalise(text);
  const tokens: Token[] = [];
  let at = 0;
  let found: RegExpExecArray;
  const sees = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    found = pattern.exec(plain) as RegExpExecArray;
    return found !== null;
  };
  const take = (kind: Token["kind"], text: string, length = found[0].length): void => {
    tokens.push({ kind, text, column: columns[at], spaced: at > 0 && /\s/.test(plain[at - 1]) });
    at += length;
  };
  const next = (): void => {
    if (sees(/\s+/y)) at += found[0].length;
    else if (sees(NUMBER)) take("number", found[0]);
    else if (sees(SUPERSCRIPT)) take("superscript", found[0].normalize("NFKC").replace("−", "-"));
    else if (sees(SUBSCRIPT)) take("subscript", found[1] ?? found[2]);
    else if (sees(PARTIAL)) take("operator", found[1]);
    else if (sees(LEIBNIZ) && !known(found[4])) {
      const by = leibnizVariables(found[4]);
      if (by.length !== Number((found[1] ?? found[2] ?? "1").normalize("NFKC"))) {
        throw new ExpressionError("The orders above and below the line differ.", columns[at]);
      }
      if (found[3]) take("name", `u_${by}`);
      else take("operator", by);
    } else if (sees(WORD)) {
      const word = leadingName(found[0], known);
      const name = canonicalName(word.replace(/[{}]/g, ""));
      if (name === "Δ") take("mark", "Δ", word.length);
      else if (/^(and|or)$/i.test(name)) take("mark", name.toLowerCase(), word.length);
      else take("name", name, word.length);
    } else if (sees(MARK)) {
      const nabla = found[0].length > 1 && found[0][0] === "∇" && (/[2²]$/.test(found[0]) ? "Δ" : "∇·");
      take("mark", nabla || (SYNONYMS[found[0]] ?? found[0]));
    } else {
      const character = String.fromCodePoint(plain.codePointAt(at) as number);
      throw new ExpressionError(HINTS[character] ?? `Unexpected ${JSON.stringify(character)}.`, columns[at]);
    }
  };
  while (at < plain.length) next();
  take("end", "", 0);
  return tokens;
}
