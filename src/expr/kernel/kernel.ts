import type { Heap } from "../heap.js";
import type { Lookup } from "../lookup.js";
import type { Expr } from "../tree.js";
import { IMPORTS, offerLookups } from "./imports.js";
import { compileLoop } from "./loop.js";
import type { Box, Reading, Scalar } from "./variables.js";

/** Values that depend on time, to be brought up to date before a pass. */
export interface Timed {
  refresh(t: number): void;
}

export interface KernelParts {
  box: Box;
  /** What each symbol stands for. */
  arrays: Map<string, Reading>;
  scalars: Map<string, Scalar>;
  timed: Timed[];
  stores: [array: string, value: Expr][];
  sums: Expr[];
  /** The sums that the caller asked for, each a multiple of one of those. */
  totals: { summand: number; factor: number }[];
  maxima: Expr[];
}

/** A compiled pass over a box of a grid. Running it allocates nothing. */
export class Kernel {
  private readonly words: Int32Array;
  private readonly floats: Float64Array;
  private readonly frame: number;
  private readonly loop: (frame: number) => void;
  private readonly lookups: Lookup[];
  private readonly readings: Reading[];
  private readonly displacements: number[];
  private readonly scalars: Scalar[];
  private readonly timed: Timed[];
  private readonly totals: KernelParts["totals"];
  private readonly firstSum: number;
  private readonly firstMaximum: number;
  private readonly firstScalar: number;

  constructor(heap: Heap, { box, arrays, scalars, timed, stores, sums, totals, maxima }: KernelParts) {
    const { module, constants, lookups } = compileLoop({
      arrays: [...arrays].map(([name, { array }]) => ({
        name,
        variesAlongRow: array.layout.strides[2] !== 0,
      })),
      scalars: [...scalars.keys()],
      stores,
      sums,
      maxima,
    });
    this.loop = heap.link<{ run: (frame: number) => void }>(module, IMPORTS).run;
    this.lookups = lookups;
    this.readings = [...arrays.values()];
    this.scalars = [...scalars.values()];
    this.timed = timed;
    this.totals = totals;
    this.firstSum = 2 * (1 + arrays.size);
    this.firstMaximum = this.firstSum + 2 * sums.length;
    this.firstScalar = this.firstMaximum + 2 * maxima.length;
    this.floats = heap.floats(this.firstScalar + scalars.size + constants.length);
    this.floats.set(constants, this.firstScalar + scalars.size);
    this.frame = this.floats.byteOffset;
    this.words = new Int32Array(this.floats.buffer, this.frame, 2 * this.firstSum);
    const [planes, rows, columns] = box.counts;
    this.words.set([planes, rows, 8 * columns]);
    this.displacements = this.readings.map(({ array: { layout }, offset }, i) => {
      const { start, strides } = layout;
      this.words[4 * i + 5] = 8 * strides[1];
      this.words[4 * i + 6] = 8 * (strides[0] - rows * strides[1]);
      return (
        8 * strides.reduce((index, stride, axis) => index + stride * (box.from[axis] + offset[axis]), start)
      );
    });
  }

  run(t = 0): this {
    const { readings, scalars, timed, words, floats } = this;
    for (let i = 0; i < timed.length; i++) timed[i].refresh(t);
    for (let i = 0; i < readings.length; i++)
      words[4 * (i + 1)] = readings[i].array.pointer + this.displacements[i];
    for (let i = 0; i < scalars.length; i++) floats[this.firstScalar + i] = scalars[i].value;
    if (this.lookups.length) offerLookups(this.lookups);
    this.loop(this.frame);
    return this;
  }

  sum(index = 0): number {
    const { summand, factor } = this.totals[index];
    const at = this.firstSum + 2 * summand;
    return factor * (this.floats[at] + this.floats[at + 1]);
  }

  /** Passes over NaN, which a sum would show. */
  maximum(index = 0): number {
    return Math.max(
      this.floats[this.firstMaximum + 2 * index],
      this.floats[this.firstMaximum + 2 * index + 1],
    );
  }
}
