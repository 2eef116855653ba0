import type { Workspace } from "./workspace.js";

export interface Figure {
  what: string;
  value: number;
  unit: string;
  goal?: { atLeast: number } | { atMost: number };
  detail?: string;
}

export interface Case {
  name: string;
  /** Throws if the answers disagree. */
  run: (workspace: Workspace, repeats: number) => Promise<Figure[]>;
}

/** Does the work once. */
export type Timed = () => Promise<{ seconds: number }>;

export function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = share * (sorted.length - 1);
  const below = Math.floor(place);
  return sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]);
}

export function median(values: number[]): number {
  return quantile(values, 0.5);
}

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** Each side's times. The sides take turns, so that a change in the machine's speed falls on them all. */
export async function interleave(repeats: number, sides: Timed[]): Promise<number[][]> {
  const times = sides.map((): number[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [index, side] of sides.entries()) times[index].push((await side()).seconds);
  }
  return times;
}

/** The median of the ratios of times taken in the same turn. */
export function ratio(
  what: string,
  above: number[],
  below: number[],
  goal: Figure["goal"],
  note?: string,
  unit = "s",
): Figure {
  const ratios = above.map((value, turn) => value / below[turn]);
  const range = `${rounded(Math.min(...ratios))} to ${rounded(Math.max(...ratios))}`;
  const medians = `${rounded(median(above))} ${unit} / ${rounded(median(below))} ${unit}`;
  return {
    what,
    value: median(ratios),
    unit: "x",
    goal,
    detail: `${medians}, range ${range}${note ? `; ${note}` : ""}`,
  };
}

/** A NaN fails too. */
export function requireAgreement(what: string, difference: number, allowed: number): void {
  if (!(difference <= allowed))
    throw new Error(`${what} differ by ${difference.toExponential(1)}, over ${allowed}.`);
}

export function differences(field: ArrayLike<number>, reference: Float64Array): Float64Array {
  if (field.length !== reference.length)
    throw new Error(`A field has ${field.length} values, not ${reference.length}.`);
  return reference.map((value, index) => field[index] - value);
}
