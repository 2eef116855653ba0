import type { Section } from "../section.js";
import { escapeNumbers, escapeText } from "./latex-escape.js";
import { sketchOf } from "./sketch.js";

/** In points: the side of a sample, and the height of a curve's frame. */
const CELL = 4;
const CURVE_HEIGHT = 100;

function point(x: number, y: number): string {
  return `(${x.toFixed(1)},${y.toFixed(1)})`;
}

/** LaTeX's own \line has few slopes, but a Bézier curve may be straight. */
function curve(shares: number[]): string[] {
  const at = (i: number, share: number): string => point((i + 0.5) * CELL, share * CURVE_HEIGHT);
  return shares
    .slice(1)
    .map(
      (share, i) => `\\qbezier${at(i, shares[i])}${at(i + 0.5, (shares[i] + share) / 2)}${at(i + 1, share)}`,
    );
}

/** Grey needs a package, so this is a halftone: the area of each square is the share. */
function halftone(shares: number[][]): string[] {
  return shares.flatMap((row, j) =>
    row.flatMap((share, i) => {
      const side = CELL * Math.sqrt(share);
      const corner = point((i + 0.5) * CELL - side / 2, (shares.length - j - 0.5) * CELL - side / 2);
      return side > 0.1 ? [`\\put${corner}{\\rule{${side.toFixed(1)}pt}{${side.toFixed(1)}pt}}`] : [];
    }),
  );
}

export function latexPicture(section: Section, radial: boolean): string {
  const { title, low, high, across, up, shares } = sketchOf(section, radial, 1);
  const [width, height] = [shares[0].length * CELL, up ? shares.length * CELL : CURVE_HEIGHT];
  const text = (x: number, y: number, anchor: string, words: string): string =>
    `\\put${point(x, y)}{\\makebox(0,0)[${anchor}]{\\small ${escapeNumbers(words)}}}`;
  return [
    "\\begin{center}",
    `{\\small ${escapeText(title)}${up ? escapeNumbers(`, from ${low} (white) to ${high} (black)`) : ""}}\\\\[6pt]`,
    "\\setlength{\\unitlength}{1pt}",
    `\\begin{picture}${point(width, height + 16)}(0,-16)`,
    `\\put(0,0){\\framebox${point(width, height)}{}}`,
    ...(up ? halftone(shares) : curve(shares[0])),
    text(-4, height, "r", up?.to ?? high),
    text(-4, height / 2, "r", up?.name ?? ""),
    text(-4, 0, "r", up?.from ?? low),
    text(0, -5, "t", across.from),
    text(width / 2, -5, "t", across.name),
    text(width, -5, "t", across.to),
    "\\end{picture}",
    "\\end{center}",
  ].join("\n");
}
