/** A spec as it is being typed: any JSON. Only the service says whether it is valid. */
export type Draft = unknown;
export type Path = (string | number)[];

const DRAFT = "vsbdf2.draft";

/** Any one field can be changed and it still runs: there is no exact solution or grid to keep in step. */
const STARTER = {
  problem: {
    equation: "u_t = D*u_xx + u - u^3",
    parameters: { D: 0.1 },
    domain: { x: [0, 1] },
    endTime: 1,
    boundary: "u = 0",
    initial: "sin(pi*x)",
  },
  output: { probes: [{ x: 0.5 }], times: { count: 40 } },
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

export function change(draft: Draft, path: Path, to: (old: unknown) => unknown): Draft {
  return write(draft, path, to(read(draft, path)));
}

export function keysAt(draft: Draft, path: Path): string[] {
  const value = read(draft, path);
  return isRecord(value) ? Object.keys(value) : [];
}

/** A map with keys renamed in their places. A key that is renamed to `undefined` is dropped. */
export function renameKeys(map: unknown, to: (key: string) => string | undefined): unknown {
  if (!isRecord(map)) return map;
  const entries = Object.entries(map).map(([key, value]) => [to(key), value]);
  const kept = entries.filter(([key]) => key !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** `stem`, or the first of `stem2`, `stem3` and so on that is free. */
export function freeName(stem: string, taken: string[]): string {
  let name = stem;
  for (let n = 2; taken.includes(name); n++) name = `${stem}${n}`;
  return name;
}

/** A job's spec lists its output times. Even ones become a count again, so that they follow a new end time. */
export function withEvenTimes(draft: Draft): Draft {
  const end = Number(read(draft, ["problem", "endTime"]));
  return change(draft, ["output", "times"], (times) => {
    if (!Array.isArray(times) || times.length < 3) return times;
    const count = times.length - 1;
    return times.every((t, i) => Math.abs(t / end - i / count) < 1e-12) ? { count } : times;
  });
}

/** RFC 7396. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const merged = new Map(Object.entries(isRecord(target) ? target : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value));
  }
  return Object.fromEntries(merged);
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
