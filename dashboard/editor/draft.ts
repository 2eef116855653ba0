import type { Axis } from "../../src/spec/schema.js";

/** A spec as it is being typed: any JSON. Only the service says whether it is valid. */
export type Draft = unknown;
export type Path = (string | number)[];

export const AXES = ["x", "y", "z"];

const DRAFT = "vsbdf2.draft";

/**
 * Any one field can be changed and the study still runs: there is no exact solution to keep in step,
 * and the graded mesh keeps second order when the new solution is rough at t = 0.
 */
const STARTER = {
  problem: {
    equation: "u_t = D*u_xx + u - u^3",
    parameters: { D: 0.1 },
    domain: { x: [0, 1] },
    endTime: 1,
    boundary: "u = 0",
    initial: "sin(pi*x)",
  },
  time: { schemes: [{ mesh: { kind: "graded", exponent: 3 }, start: "backward-euler" }] },
};

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function read(draft: Draft, path: Path): unknown {
  return path.reduce<unknown>((value, key) => (value as Record<string, unknown> | undefined)?.[key], draft);
}

/** A copy with `value` at `path`. `undefined` removes the key, and with it an object that is left empty. */
export function write(draft: Draft, [key, ...rest]: Path, value: unknown): Draft {
  if (key === undefined) return value;
  const child = write(read(draft, [key]), rest, value);
  if (typeof key === "number")
    return Object.assign(Array.isArray(draft) ? [...draft] : [], { [key]: child ?? {} });
  const entries = Object.entries({ ...(isRecord(draft) ? draft : {}), [key]: child });
  const kept = entries.filter(([, entry]) => entry !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

export function axesOf(draft: Draft): Axis[] {
  return AXES.filter((axis) => axis === "x" || read(draft, ["problem", "domain", axis]) !== undefined);
}

/** The condition on each face of these axes, however the draft spells it. */
export function facesOf(draft: Draft, axes: Axis[]): Record<string, unknown> {
  const given = read(draft, ["problem", "boundary"]);
  const on = (axis: Axis, end: string): unknown =>
    isRecord(given) ? (given[axis + end] ?? given[axis] ?? given.default) : given;
  return Object.fromEntries(
    axes.flatMap((axis) => ["min", "max"].map((end) => [axis + end, on(axis, end) ?? ""])),
  );
}

/** Adds or drops axes in every part of the spec that names them. */
export function withDimension(draft: Draft, dimension: number): Draft {
  const axes = AXES.slice(0, dimension);
  const byAxis = (old: unknown, fill: (axis: Axis) => unknown): unknown =>
    Object.fromEntries(axes.map((axis) => [axis, read(old, [axis]) ?? fill(axis)]));
  const change = (spec: Draft, path: Path, to: (old: unknown) => unknown): Draft =>
    write(spec, path, to(read(spec, path)));

  let next = change(draft, ["problem", "domain"], (old) => byAxis(old, () => [0, 1]));
  next = change(next, ["problem", "boundary"], (old) => (isRecord(old) ? facesOf(draft, axes) : old));
  next = change(next, ["space", "cells"], (old) => (isRecord(old) ? byAxis(old, () => old.x) : old));
  const lowerEnd = (axis: Axis): unknown => read(next, ["problem", "domain", axis, 0]);
  return change(next, ["output", "probes"], (old) =>
    Array.isArray(old) ? old.map((point) => byAxis(point, lowerEnd)) : old,
  );
}

export function toText(draft: Draft): string {
  // Short lists read better on one line. A raw line break is never inside a JSON string.
  return JSON.stringify(draft ?? {}, null, 2).replace(/\[\n[^[\]{}]*?\n *\]/g, (list) =>
    list.replace(/,\n */g, ", ").replace(/\n */g, ""),
  );
}

/** `undefined` where the text is not a JSON object. */
export function fromText(text: string): Draft {
  try {
    const draft = JSON.parse(text);
    return isRecord(draft) ? draft : undefined;
  } catch {
    return undefined;
  }
}

export function savedText(): string {
  return sessionStorage.getItem(DRAFT) ?? toText(STARTER);
}

export function saveText(text: string): void {
  sessionStorage.setItem(DRAFT, text);
}
