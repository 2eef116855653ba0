import { plainText } from "../format.js";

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
  ...Object.entries({
    "±": "$\\pm$",
    "…": "\\ldots{}",
    "°": "$^\\circ$",
    "≤": "$\\le$",
    "≥": "$\\ge$",
    "≈": "$\\approx$",
    "∞": "$\\infty$",
    ϖ: "$\\varpi$",
  }),
  ...Object.entries({ "²": "$^2$", "³": "$^3$", ß: "\\ss{}", ø: "\\o{}", Ø: "\\O{}", ł: "\\l{}" }),
]);

const ACCENTS = new Map(
  [..."\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"].map((mark, i) => [mark, "`'^~\"rvc"[i]]),
);

/** ASCII that pdflatex sets with no package. What it has no glyph for is written as its code point. */
export function escapeText(text: string): string {
  const escapeSign = (sign: string): string => {
    const known = SYMBOLS.get(sign);
    if (known !== undefined || sign <= "~") return known ?? sign;
    const [letter, mark, more] = sign.normalize("NFD");
    if (/[a-z]/i.test(letter) && ACCENTS.has(mark) && !more) return `\\${ACCENTS.get(mark)}{${letter}}`;
    return `(U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")})`;
  };
  return [...plainText(text).normalize("NFC")].map(escapeSign).join("");
}

/** Text that is mostly numbers, where a hyphen is a minus and an x a cross. */
export function escapeNumbers(text: string): string {
  return escapeText(text)
    .replace(/(?<=^| )-/g, "$$-$$")
    .replace(/(?<=\d) x (?=\d)/g, "$$\\times$$");
}
