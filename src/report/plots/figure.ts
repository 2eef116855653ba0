import * as Plot from "@observablehq/plot";
import { plainText, shorten } from "../format.js";

export interface Style {
  color: string;
  dash: string;
  symbol: Plot.SymbolName;
}

/** Draws into a box of this width. Labels may hold `^{}` and `_{}`, so users' text goes through `label`. */
export type Panel = (width: number) => Plot.PlotOptions & { height: number };

/** A figure with no panels shows its notes alone, which then say why. */
export interface Figure {
  title: string;
  panels: Panel[];
  legend?: { name: string; style: Style; marked?: boolean }[];
  notes?: string[];
}

/** Of a figure that is saved as a file. */
export const PAGE_WIDTH = 760;
const INK = "#1f2430";
export const MUTED = "#5b6472";
const FONT_SIZE = 12;
/** A generous mean, since no font is at hand to measure. */
export const CHAR_WIDTH = 6.7;

const SVG = "http://www.w3.org/2000/svg";
const ROW = 19;
const EDGE = 12;
const NARROWEST_PANEL = 330;
const LONGEST_LABEL = 36;

// Colours that stay apart for colour-blind readers; dashes and symbols do so in grey print.
const COLORS = ["#0072b2", "#d55e00", "#009e73", "#b8508f", "#c98a00", "#3aa0d8", "#333333"];
const DASHES = ["none", "7 3", "2 2.5", "8 3 2 3"];
const SYMBOLS: Plot.SymbolName[] = ["circle", "square", "triangle", "diamond", "star", "cross"];

export function styleOf(i: number): Style {
  return {
    color: COLORS[i % COLORS.length],
    dash: DASHES[i % DASHES.length],
    symbol: SYMBOLS[i % SYMBOLS.length],
  };
}

export function lineMarks(
  points: [number, number][],
  { color, dash, symbol }: Style,
  marked: [number, number][],
): Plot.Markish[] {
  return [
    Plot.line(points, { stroke: color, strokeWidth: 1.6, strokeDasharray: dash, strokeLinecap: "butt" }),
    Plot.dot(marked, { stroke: color, strokeWidth: 1.3, symbol, r: 3.2 }),
  ];
}

/** Users' text, fit for a panel's title or label. */
export function label(text: string): string {
  return shorten(text, LONGEST_LABEL).replace(/(?<=[\^_])\{/g, " {");
}

/** A legend or notes, in pixels. The library's own legends are HTML, which an SVG file cannot hold. */
function caption(
  { legend = [], notes = [] }: Pick<Figure, "legend" | "notes">,
  width: number,
): ReturnType<Panel> {
  const marks: Plot.Markish[] = [];
  const write = (text: string, x: number, y: number, fill: string): void => {
    marks.push(Plot.text([[x, y]], { text: () => text, textAnchor: "start", fill }));
  };
  let [x, y] = [EDGE, (legend.length > 0 ? 0.8 : 0.4) * ROW];
  for (const { name, style, marked } of legend) {
    const text = shorten(name, Math.floor((width - 2 * EDGE - 34) / CHAR_WIDTH));
    const room = 34 + text.length * (text === text.toUpperCase() ? 1.15 : 1) * CHAR_WIDTH;
    if (x > EDGE && x + room > width - EDGE) [x, y] = [EDGE, y + ROW];
    const sample: [number, number][] = [
      [x, y],
      [x + 28, y],
    ];
    marks.push(lineMarks(sample, style, marked ? [[x + 14, y]] : []));
    write(text, x + 34, y, INK);
    x += room + 18;
  }
  if (legend.length > 0) y += ROW / 2;
  const line = new RegExp(
    `\\S.{0,${Math.floor((width - 2 * EDGE) / (0.88 * CHAR_WIDTH))}}(?= |$)|\\S+`,
    "gu",
  );
  for (const text of notes.flatMap((note) => plainText(note).match(line) ?? [])) {
    write(text, EDGE, y, MUTED);
    y += ROW - 3;
  }
  const identity = { type: "identity", axis: null } as const;
  return { height: Math.ceil(y), margin: 0, x: identity, y: identity, marks };
}

/** Sets `^{}` and `_{}` as raised and lowered text. Offsets by `dy`, since Firefox has no `baseline-shift`. */
function setScripts(text: Element): void {
  const parts = (text.textContent ?? "").replace(/-(?=\d)/g, "−").split(/([\^_]\{[^}]*\})/);
  let offset = 0;
  text.textContent = parts[0];
  for (const part of parts.slice(1).filter(Boolean)) {
    const shift = { "^{": -4.5, "_{": 3 }[part.slice(0, 2)] ?? 0;
    const span = text.ownerDocument.createElementNS(SVG, "tspan");
    span.setAttribute("dy", String(shift - offset));
    if (shift !== 0 && part !== "^{∞}") span.setAttribute("font-size", String(FONT_SIZE * 0.78));
    span.textContent = shift === 0 ? part : part.slice(2, -1);
    text.append(span);
    offset = shift;
  }
}

/** One SVG with no style sheet, so that it looks the same in a file, a page and a PDF. */
export function drawFigure(figure: Figure, document: Document, fullWidth: number): Element {
  const create = (name: string, attributes: Record<string, string | number>): Element => {
    const element = document.createElementNS(SVG, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
    return element;
  };
  const place = (options: Plot.PlotOptions, width: number, x: number, y: number): Element => {
    const group = create("g", { transform: `translate(${x},${y})`, "text-anchor": "middle" });
    const plot = Plot.plot({ ...options, document, width });
    group.append(...[...plot.children].filter((child) => child.localName !== "style"));
    return group;
  };

  const across = figure.panels.length > 1 && fullWidth >= 2 * NARROWEST_PANEL ? 2 : 1;
  const width = figure.panels.length > 1 ? fullWidth : Math.min(fullWidth, 560);
  const panelWidth = Math.floor(width / across);
  const above = caption({ legend: figure.legend }, width);
  let [top, bottom] = [0, above.height];
  const groups = figure.panels.map((panel, i) => {
    const options = panel(panelWidth);
    if (i % across === 0) top = bottom;
    bottom = Math.max(bottom, top + options.height);
    const group = place(options, panelWidth, (i % across) * panelWidth, top);
    for (const text of group.querySelectorAll("text")) setScripts(text);
    return group;
  });
  const below = caption({ notes: figure.notes }, width);
  const height = bottom + below.height;

  const svg = create("svg", {
    ...{ width, height, viewBox: `0 0 ${width} ${height}`, role: "img", color: INK, fill: INK },
    ...{ "font-family": "Helvetica, Arial, sans-serif", "font-size": FONT_SIZE },
  });
  const title = create("title", {});
  title.textContent = plainText(figure.title);
  svg.append(
    title,
    create("rect", { width, height, fill: "#fff" }),
    ...groups,
    place(above, width, 0, 0),
    place(below, width, 0, bottom),
  );
  return svg;
}
