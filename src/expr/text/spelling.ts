// Pasted mathematics, spelled plainly before it is cut into tokens.
import { GREEK } from "./names.js";
import { ExpressionError } from "./syntax.js";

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

const LATEX = new Map([
  ...[...GREEK].map(([letter, name]): [string, string] => [name, letter]),
  ...Object.entries({ varepsilon: "ε", varphi: "φ", vartheta: "θ", Delta: "Δ", partial: "∂", nabla: "∇" }),
  ...Object.entries({
    cdot: "*",
    times: "*",
    le: "<=",
    leq: "<=",
    ge: ">=",
    geq: ">=",
    int: "∫",
    infty: "∞",
    "{": "{",
    "}": "}",
  }),
  ...["left", "right", "big", "Big", "bigl", "bigr", "displaystyle"].map((name): [string, string] => [
    name,
    "",
  ]),
  ...[",", ";", ":", "!", " ", "quad"].map((name): [string, string] => [name, " "]),
  ..."sin cos tan exp log ln sinh cosh tanh sqrt min max arctan"
    .split(" ")
    .map((name): [string, string] => [name, ` ${name}`]),
]);
const LATEX_FONTS = ["mathrm", "text", "mathbf", "boldsymbol", "operatorname", "vec"];
const LATEX_FRACTIONS = ["frac", "dfrac", "tfrac"];

/** A piece of text, and the column that it came from. */
type Piece = [text: string, column: number];

/** LaTeX's commands, each replaced by what it shows. */
function withoutLatex(characters: string[]): Piece[] {
  const shown = [...characters];
  const groupAt = (from: number): [open: number, close: number] => {
    let [open, depth] = [from, 0];
    while (characters[open] === " ") open++;
    for (let i = open; characters[open] === "{" && i < characters.length; i++) {
      depth += +(characters[i] === "{") - +(characters[i] === "}");
      if (!depth) return [open, i];
    }
    throw new ExpressionError("This LaTeX command needs its argument in braces.", from);
  };
  for (let i = 0; i < characters.length; i++) {
    if (characters[i] !== "\\") continue;
    const command = /^([a-zA-Z]+|.|)/.exec(characters.slice(i + 1, i + 20).join(""))?.[0] as string;
    const end = i + 1 + [...command].length;
    shown.fill("", i, end);
    if (LATEX_FRACTIONS.includes(command)) {
      const [open, middle] = groupAt(end);
      const [next, close] = groupAt(middle + 1);
      const isDerivative = /^\s*(\\partial|∂|\\mathrm\{d\}|d\s*\\?\p{L}+(\^\{?\d\}?)?\}$)/u.test(
        characters.slice(next + 1, close + 1).join(""),
      );
      [shown[open], shown[middle], shown[next], shown[close]] = isDerivative
        ? [" ", "/", "", " "]
        : [" ((", ")/", "(", "))"];
    } else if (LATEX_FONTS.includes(command)) for (const brace of groupAt(end)) shown[brace] = "";
    else if (LATEX.has(command)) shown[i] = LATEX.get(command) as string;
    else
      throw new ExpressionError(`The LaTeX command \\${command} is not read. Write it in plain text.`, i + 1);
    i = end - 1;
  }
  return shown.map((text, i) => [text, i + 1]);
}

/** The plain text, and the column that each of its characters came from. */
export function spellPlainly(
  text: string,
  variables: readonly string[],
): { plain: string; columns: number[] } {
  const lowered = variables.includes("r") ? /[ₓₜₙᵧᵣ]/ : /[ₓₜₙᵧ]/;
  let plain = "";
  const columns: number[] = [];
  const characters = [...text];
  for (const [piece, column] of withoutLatex(characters)) {
    const before = characters[column - 2] ?? "";
    let spelled = piece;
    if (piece > "~" && !RAISED.includes(piece)) {
      spelled = piece.normalize("NFKC").replace("⁄", "/");
      if (/^\d+\/\d+$/.test(spelled)) {
        if (/\d/.test(before)) throw new ExpressionError("A mixed number is ambiguous.", column);
        spelled = `(${spelled})`;
      }
      spelled = LOOKALIKES.find(([pattern]) => pattern.test(spelled))?.[1] ?? spelled;
      if (piece === "∞" && /[\p{L}_]$/u.test(plain)) spelled = "inf";
      if (piece === "ᵧ") spelled = "y";
      if (lowered.test(piece) && !lowered.test(before)) spelled = `_${spelled}`;
    }
    plain += spelled;
    for (let j = 0; j < spelled.length; j++) columns.push(column);
  }
  columns.push(characters.length + 1);
  return { plain, columns };
}
