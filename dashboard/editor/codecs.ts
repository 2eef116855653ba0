import { isRecord } from "./draft.js";

/** Between a part of the spec and the text of a field. Parsing never fails: the service says what is wrong. */
export interface Codec {
  format: (value: unknown) => string;
  parse: (text: string) => unknown;
}

/** Splits at the commas, semicolons and line breaks outside brackets, so that `max(1, 2)` stays whole. */
function items(text: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const sign of text) {
    depth += Number("([{".includes(sign)) - Number(")]}".includes(sign));
    if (depth <= 0 && ",;\n".includes(sign)) parts.push("");
    else parts[parts.length - 1] += sign;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

function pair(item: string): [string, string] {
  const at = item.indexOf("=");
  return at < 0 ? [item.trim(), ""] : [item.slice(0, at).trim(), item.slice(at + 1).trim()];
}

function show(value: unknown): string {
  if (Array.isArray(value)) return value.map(bracketed).join(", ");
  if (typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3) return value.toExponential();
  return isRecord(value) ? JSON.stringify(value) : String(value ?? "");
}

function bracketed(value: unknown): string {
  return Array.isArray(value) ? `[${show(value)}]` : show(value);
}

function number(text: string): number | string {
  return /^\s*-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) && Number.isFinite(Number(text))
    ? Number(text)
    : text;
}

/** A number, a formula, or a list of these in square brackets. */
function nested(text: string): unknown {
  const inside = text.trim().match(/^\[(.*)\]$/s)?.[1];
  return inside === undefined || /^[^[]*\]/.test(inside) ? number(text) : items(inside).map(nested);
}

function oneOrMany(values: unknown[]): unknown {
  return values.length === 1 ? values[0] : values;
}

function levels(text: string): unknown {
  return oneOrMany(items(text.replace(/(?<=\d)\s+(?=\d)/g, ",")).map(number));
}

function pairs(separator: string, write = bracketed): Codec["format"] {
  return (value) =>
    isRecord(value)
      ? Object.entries(value)
          .map(([key, entry]) => `${key} = ${write(entry)}`)
          .join(separator)
      : write(value);
}

function record(parts: string[], parse: (text: string) => unknown): unknown {
  return Object.fromEntries(parts.map(pair).map(([key, value]) => [key, parse(value)]));
}

function lines(value: unknown): string {
  return Array.isArray(value) ? value.map(show).join("\n") : show(value);
}

export const TEXT: Codec = { format: show, parse: (text) => text };
export const REAL: Codec = { format: show, parse: number };
export const LIST: Codec = { format: show, parse: (text) => items(text).map(number) };
export const LEVELS: Codec = { format: show, parse: levels };
export const PARAMETERS: Codec = { format: pairs(", "), parse: (text) => record(items(text), nested) };
export const LABELS: Codec = { format: pairs(", "), parse: (text) => record(items(text), String) };

/** A table's rows as CSV. Once edited they stay text, which the service reads as it would a file. */
export const CSV: Codec = { format: lines, parse: (text) => text };

/** A line for each equation. A line with no `=` goes on from the one before. */
export const EQUATIONS: Codec = {
  format: lines,
  parse: (text) => {
    const given = text.split("\n").filter((line) => line.trim());
    return given.length > 1 && given.every((line) => line.includes("=")) ? given : text;
  },
};

/** One condition, or one for each unknown. A map by unknown stays as JSON. */
export const CONDITIONS: Codec = {
  format: (value) => (Array.isArray(value) ? value.map(show).join("; ") : show(value)),
  parse: (text) => {
    try {
      if (text.trim().startsWith("{")) return JSON.parse(text);
    } catch {
      return text;
    }
    return items(text).length > 1 ? items(text) : text;
  },
};

/** One value for every unknown, or `u = 1; v = 0`. */
export const BY_UNKNOWN: Codec = {
  format: pairs("\n"),
  parse: (text) => {
    const parts = items(text);
    const named = parts.every((part) => /^[\p{L}\p{N}_]+\s*=(?!=)/u.test(part));
    return named ? record(parts, nested) : nested(text);
  },
};

/** `16, 32` for every axis, or `x = 16, 32; y = 8`. */
export const CELLS: Codec = {
  format: pairs("; ", show),
  parse: (text) =>
    text.includes("=") ? record(text.trim().split(/[;,\s]+(?=[\p{L}\p{N}_]+\s*=)/u), levels) : levels(text),
};

/** `0.25, 0.5` in one dimension, `(0.25, 0), (0.5, 1)` in more. */
export function points(axes: string[]): Codec {
  const point = (item: string): unknown => {
    const coordinates = axes.length === 1 ? [item] : items(item.replace(/^\((.*)\)$/, "$1"));
    return Object.fromEntries(
      coordinates.map((coordinate, i) => [axes[i] ?? `coordinate ${i + 1}`, number(coordinate)]),
    );
  };
  const tuple = (at: unknown): string => {
    const text = show(isRecord(at) ? axes.flatMap((axis) => at[axis] ?? []) : at);
    return axes.length === 1 ? text : `(${text})`;
  };
  return {
    format: (value) => (Array.isArray(value) ? value.map(tuple).join(", ") : show(value)),
    // A lone point may come without its brackets.
    parse: (text) => (axes.length > 1 && !text.trim().startsWith("(") ? [text] : items(text)).map(point),
  };
}
