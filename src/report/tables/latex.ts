import type { Result } from "../../study/result.js";
import { chunks, NORM_NAMES, plainText } from "../format.js";
import { allTables, columnGroups, type Table } from "../layout.js";

/** A float cannot break across pages. */
const ROWS_PER_TABLE = 40;

const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau upsilon phi chi psi omega";
const CAPITALS = "- - Gamma Delta - - - Theta - - Lambda - - Xi - Pi - - Sigma - Upsilon Phi - Psi Omega";

function alphabet(names: string, first: string): [string, string][] {
  return names
    .split(" ")
    .flatMap((name, i) =>
      name === "-" ? [] : [[String.fromCharCode(first.charCodeAt(0) + i), `$\\${name}$`]],
    );
}

const SYMBOLS = new Map([
  ...[..."&%$#_{}"].map((sign): [string, string] => [sign, `\\${sign}`]),
  ...[..."<>|"].map((sign): [string, string] => [sign, `$${sign}$`]),
  // After the \\ that ends a row, these would be read as its arguments.
  ...[..."[*"].map((sign): [string, string] => [sign, `{${sign}}`]),
  ...alphabet(GREEK, "α"),
  ...alphabet(CAPITALS, "Α"),
  ...Object.entries({ "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}" }),
  ...Object.entries({
    '"': "''",
    "`": "{}`",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "×": "$\\times$",
    "·": "$\\cdot$",
  }),
  ...Object.entries({ "≤": "$\\le$", "≥": "$\\ge$", "≈": "$\\approx$", "∞": "$\\infty$", ϖ: "$\\varpi$" }),
  ...Object.entries({ "²": "$^2$", "³": "$^3$", ß: "\\ss{}", ø: "\\o{}", Ø: "\\O{}", ł: "\\l{}" }),
]);

const ACCENTS = new Map(
  [..."\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"].map((mark, i) => [mark, "`'^~\"rvc"[i]]),
);

/** ASCII that pdflatex sets with no package. What it has no glyph for is written as its code point. */
function escapeText(text: string): string {
  const escapeSign = (sign: string): string => {
    const known = SYMBOLS.get(sign);
    if (known !== undefined || sign <= "~") return known ?? sign;
    const [letter, mark, more] = sign.normalize("NFD");
    if (/[a-z]/i.test(letter) && ACCENTS.has(mark) && !more) return `\\${ACCENTS.get(mark)}{${letter}}`;
    return `(U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")})`;
  };
  return [...plainText(text).normalize("NFC")].map(escapeSign).join("");
}

function cell(text: string, isText: boolean | undefined): string {
  return isText ? escapeText(text) : text.replace(/(?<=^| )-/g, "$$-$$").replaceAll(" x ", "$$\\times$$");
}

function floats(table: Table): string[] {
  const { columns, norm } = table;
  const groups = columnGroups(table);
  const letters = groups.map(({ start, span }) => (columns[start].text ? "l" : "r").repeat(span));
  const header = [columns.map(({ title }) => (title.length === 1 ? `$${title}$` : title))];
  if (groups.some(({ group }) => group !== undefined)) {
    header.unshift(
      groups.map(({ group }) => (group === undefined ? "" : `\\multicolumn{2}{c|}{${escapeText(group)}}`)),
    );
  }
  const symbol = norm ? `$E_{${NORM_NAMES[norm].tex.replace("∞", "\\infty")}}$: ` : "";
  const caption = table.caption.replace(/\b([LH])([12])\b/g, "$$$1^$2$$");
  const line = (cells: string[]): string => `${cells.join(" & ")} \\\\`;
  return chunks(table.rows, ROWS_PER_TABLE).map((rows, part) =>
    [
      "\\begin{table}[htbp]",
      `\\centering${columns.length > 7 ? "\\scriptsize\\setlength{\\tabcolsep}{3pt}" : "\\small"}`,
      `\\caption{${symbol}${caption}${part > 0 ? " (continued)" : ""}.}`,
      "\\smallskip\\renewcommand{\\arraystretch}{1.2}",
      `\\begin{tabular}{|${letters.join("|")}|}`,
      "\\hline",
      ...header.map(line),
      "\\hline",
      ...rows.map((row) => line(row.map((text, i) => cell(text, columns[i].text)))),
      "\\hline",
      "\\end{tabular}",
      "\\end{table}",
    ].join("\n"),
  );
}

/** Floats to \input into a document. They need no package. */
export function latexTables(result: Result): string {
  const verdicts = result.schemes.map(({ name, verdict }) => `%   ${escapeText(name)}: ${verdict.status}`);
  // LaTeX holds only so many floats that wait for a place.
  const pages = chunks(allTables(result).flatMap(floats), 16).map((page) => page.join("\n\n"));
  return `${[`% Verdict: ${result.verdict.status}`, ...verdicts].join("\n")}\n\n${pages.join("\n\n\\clearpage\n\n")}\n`;
}
