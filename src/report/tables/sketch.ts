import { range } from "d3-array";
import { formatValue, shorten } from "../format.js";
import { rangeOf, type Section, titleOf } from "../section.js";
import { aspectOf, bodyOf, profile } from "../surface.js";

/** A section reduced to what characters or rules can show. Each share runs from 0 at `low` to 1 at `high`. */
export interface Sketch {
  title: string;
  low: string;
  high: string;
  across: { name: string; from: string; to: string };
  up?: { name: string; from: string; to: string };
  /** One row for a line. For a plane, from the top down, and NaN outside the body. */
  shares: number[][];
}

const LABEL_DIGITS = 4;
const LINE = { columns: 60, rows: 9 };
const PLANE = { columns: 48, rows: 16 };
/** A character is about twice as high as it is wide. */
const CHARACTER_ASPECT = 2;
const SHADES = ".:-=+*#%@";

/** Enough digits to tell the two apart. */
function labels([from, to]: [number, number]): [string, string] {
  const apart = (digits: number): boolean => formatValue(from, digits - 1) !== formatValue(to, digits - 1);
  const digits = range(LABEL_DIGITS, 9).find(apart) ?? LABEL_DIGITS;
  // Round-off beside a larger value is 0 to the eye.
  const size = Math.max(Math.abs(from), Math.abs(to));
  const text = (value: number): string => formatValue(Math.abs(value) < 1e-9 * size ? 0 : value, digits);
  return [text(from), text(to)];
}

function sideOf(name: string, ends: [number, number]): Sketch["across"] {
  const [from, to] = labels(ends);
  return { name: shorten(name, 12), from, to };
}

/** `cellAspect` is the height over the width of what one sample is drawn as. */
export function sketchOf(section: Section, radial: boolean, cellAspect: number): Sketch {
  const [least, most] = rangeOf(section.values);
  const [low, high] = labels([least, most]);
  const share = (value: number): number =>
    low === high ? 0.5 + 0 * value : (value - least) / (most - least);
  const common = { title: shorten(titleOf(section), 70), low, high };
  if (section.axes.length === 1) {
    const [{ name, nodes }] = section.axes;
    const [from, to] = rangeOf(nodes);
    const places = range(LINE.columns).map((i) =>
      Math.min(to, from + (i / (LINE.columns - 1)) * (to - from)),
    );
    return { ...common, across: sideOf(name, [from, to]), shares: [profile(section, places).map(share)] };
  }
  const body = bodyOf(section, radial);
  const aspect = aspectOf(body) / cellAspect;
  const columns = Math.min(PLANE.columns, Math.round((PLANE.rows * CHARACTER_ASPECT) / aspectOf(body)));
  const rows = Math.round(columns * aspect);
  const values = [...body.sample(columns, rows)].map(share);
  return {
    ...common,
    across: sideOf(body.across.name, body.across.ends),
    up: sideOf(body.up.name, body.up.ends),
    shares: range(rows).map((row) => values.slice(row * columns, (row + 1) * columns)),
  };
}

/** Marks at the top, the middle and the foot of a character give a row three heights. */
function curve(shares: number[]): string[] {
  const heights = shares.map((share) => Math.round(share * (3 * LINE.rows - 1)));
  return range(LINE.rows - 1, -1, -1).map((row) =>
    heights.map((height) => (Math.floor(height / 3) === row ? "_-'"[height % 3] : " ")).join(""),
  );
}

function shaded(shares: number[]): string {
  return shares.map((share) => SHADES[Math.round(share * (SHADES.length - 1))] ?? " ").join("");
}

/** A picture in ASCII, at most 78 columns wide. */
export function textPicture(section: Section, radial: boolean): string[] {
  const { title, low, high, across, up, shares } = sketchOf(section, radial, CHARACTER_ASPECT);
  const rows = up ? shares.map(shaded) : curve(shares[0]);
  const sides = {
    [Math.floor(rows.length / 2)]: up?.name,
    0: up?.to ?? high,
    [rows.length - 1]: up?.from ?? low,
  };
  const margin = Math.max(...Object.values(sides).map((text) => text?.length ?? 0));
  const width = shares[0].length;
  const indent = " ".repeat(margin);
  const room = Math.max(across.name.length + 2, width - across.from.length - across.to.length);
  const name = across.name.padStart((room + across.name.length) / 2).padEnd(room);
  return [
    title,
    ...rows.map((row, i) => `${(sides[i] ?? "").padStart(margin)} |${row}`.trimEnd()),
    `${indent} +${"-".repeat(width)}`,
    `${indent}  ${across.from}${name}${across.to}`,
    ...(up ? [`${indent}  ${low} ${SHADES} ${high}`] : []),
  ];
}
