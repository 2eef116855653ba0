import { createHash } from "node:crypto";

/**
 * Data that a tree reads at one to three arguments: a table, an array of values on nodes, or a random field.
 * Its node has the op "lookup", and this as its `lookup`.
 */
export interface Lookup {
  /** The same for the same data. */
  readonly key: string;
  /** Arguments past its own are ignored. */
  readonly at: (a: number, b: number, c: number) => number;
  /** The derivative by one argument, or nothing if that is 0. At a knot it is that of the piece above. */
  slope(argument: number): Lookup | undefined;
  /** The values of one argument at which it has a kink or a jump, ascending and each once. */
  knots(argument: number): Float64Array;
  /** Those of the knots at which it jumps. */
  jumps(argument: number): Float64Array;
  /** Bounds on its values over a box of arguments, which may be infinite. They close in as the box shrinks. */
  range(lows: readonly number[], highs: readonly number[]): [low: number, high: number];
  /** Text that reads back as the same data, if there is any of a readable length. */
  text(args: readonly string[]): string | undefined;
}

export const NO_KNOTS = new Float64Array(0);

export function digest(...arrays: Float64Array[]): string {
  const hash = createHash("sha256");
  for (const array of arrays) hash.update(`${array.length}`).update(array);
  return hash.digest("base64");
}

/** How many of the ascending values are at most `value`. */
export function countUpTo(ascending: Float64Array, value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
