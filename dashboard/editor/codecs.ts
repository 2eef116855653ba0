import { AXES, isRecord } from "./draft.js";

/** Between a part of the spec and one line of text. Parsing never fails: the service says what is wrong. */
export interface Codec {
  format: (value: unknown) => string;
  parse: (text: string) => unknown;
}

/** Splits at the commas outside brackets, so that `max(1, 2)` stays whole. */
function items(text: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const sign of text) {
    depth += Number(sign === "(") - Number(sign === ")");
    if (depth <= 0 && (sign === "," || sign === ";")) parts.push("");
    else parts[parts.length - 1] += sign;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

function pair(item: string): [string, string] {
  const at = item.indexOf("=");
  return at < 0 ? [item.trim(), ""] : [item.slice(0, at).trim(), item.slice(at + 1).trim()];
}

function show(value: unknown): string {
  if (Array.isArray(value)) return value.map(show).join(", ");
  if (typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3) return value.toExponential();
  return isRecord(value) ? JSON.stringify(value) : String(value ?? "");
}

function number(text: string): number | string {
  return /^\s*-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) && Number.isFinite(Number(text))
    ? Number(text)
    : text;
}

function oneOrMany(text: string): unknown {
  const values = items(text.replace(/(?<=\d)\s+(?=\d)/g, ",")).map(number);
  return values.length === 1 ? values[0] : values;
}

function pairs(separator: string): Codec["format"] {
  return (value) =>
    isRecord(value)
      ? Object.entries(value)
          .map(([key, entry]) => `${key} = ${show(entry)}`)
          .join(separator)
      : show(value);
}

function record(parts: string[], parse: (text: string) => unknown): unknown {
  return Object.fromEntries(parts.map(pair).map(([key, value]) => [key, parse(value)]));
}

export const TEXT: Codec = { format: show, parse: (text) => text };
export const REAL: Codec = { format: show, parse: number };
export const LIST: Codec = { format: show, parse: (text) => items(text).map(number) };
export const LEVELS: Codec = { format: show, parse: oneOrMany };
export const PARAMETERS: Codec = { format: pairs(", "), parse: (text) => record(items(text), number) };
export const LABELS: Codec = { format: pairs(", "), parse: (text) => record(items(text), String) };

/** `16, 32` for every axis, or `x = 16, 32; y = 8`. */
export const CELLS: Codec = {
  format: pairs("; "),
  parse: (text) =>
    text.includes("=") ? record(text.trim().split(/[;,\s]+(?=\w+\s*=)/), oneOrMany) : oneOrMany(text),
};

/** `0.25, 0.5` in one dimension, `(0.25, 0), (0.5, 1)` in more. */
export function points(dimension: number): Codec {
  const point = (item: string): unknown => {
    const coordinates = dimension === 1 ? [item] : items(item.replace(/^\((.*)\)$/, "$1"));
    return Object.fromEntries(
      coordinates.map((coordinate, i) => [AXES[i] ?? `coordinate ${i + 1}`, number(coordinate)]),
    );
  };
  const tuple = (at: unknown): string => {
    const text = show(isRecord(at) ? AXES.flatMap((axis) => at[axis] ?? []) : at);
    return dimension === 1 ? text : `(${text})`;
  };
  return {
    format: (value) => (Array.isArray(value) ? value.map(tuple).join(", ") : show(value)),
    // A lone point may come without its brackets.
    parse: (text) => (dimension > 1 && !text.trim().startsWith("(") ? [text] : items(text)).map(point),
  };
}
