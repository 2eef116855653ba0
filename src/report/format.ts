import type { Norm } from "../spec/schema.js";

type ByAxis = Record<string, number>;

/** What each norm measures. `tex` keeps to `^{}` and `_{}`, which the plots can set too. */
export const NORM_NAMES: Record<Norm, { meaning: string; tex: string }> = {
  linfH: { meaning: "largest L2 error over time", tex: "l^{∞}(J;H)" },
  linfV: { meaning: "largest H1 error over time", tex: "l^{∞}(J;V)" },
  l2V: { meaning: "H1 error, square-summed over time", tex: "l^{2}(J;V)" },
  l2HH: { meaning: "L2 error of the time derivative, square-summed over time", tex: "l^{2}(J;H,H)" },
  finalH: { meaning: "L2 error at the end time", tex: "L^{2}(T)" },
  finalV: { meaning: "H1 error at the end time", tex: "H^{1}(T)" },
};

// Not taken from the schema, which would bring zod into the dashboard and nearly double its size.
export const NORMS = Object.keys(NORM_NAMES) as Norm[];

/** Five significant digits and an exponent of at least two, as in 3.9026E-03. */
export function formatError(value: number | null | undefined): string {
  return value == null ? "" : value.toExponential(4).replace(/e([+-])(\d+)/, padExponent);
}

function padExponent(_: string, sign: string, digits: string): string {
  return `E${sign}${digits.padStart(2, "0")}`;
}

export function formatOrder(value: number | null | undefined): string {
  return value == null ? "" : value.toFixed(4).replace(/^-(0\.0+)$/, "$1");
}

/** At most `digits` significant digits, with no trailing zeros. */
export function formatValue(value: number | null | undefined, digits = 5): string {
  if (value == null) return "";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e6)
    ? String(rounded)
    : rounded.toExponential().replace("+", "");
}

export function formatCells(cells: ByAxis): string {
  return Object.values(cells).join(" x ");
}

export function formatPoint(at: ByAxis): string {
  return Object.entries(at)
    .map(([axis, place]) => `${axis} = ${formatValue(place, 10)}`)
    .join(", ");
}

/** Users' text on one line, without what would steer a terminal, reorder a line or break XML. */
export function plainText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ")
    .replace(/[\p{Cs}\p{Bidi_Control}\p{Noncharacter_Code_Point}]/gu, "")
    .trim();
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** At most `count`, evenly spread: the last, and if there is room the first. */
export function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  if (count === 1) return items.slice(-1);
  return Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}

/** At most `room` characters, with the middle left out. */
export function shorten(text: string, room: number): string {
  const signs = [...plainText(text)];
  if (signs.length <= room) return signs.join("");
  const head = Math.floor(room / 2);
  return `${signs.slice(0, head).join("")}…${signs.slice(signs.length - (room - head - 1)).join("")}`;
}
