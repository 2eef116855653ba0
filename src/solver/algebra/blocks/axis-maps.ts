import type { Heap } from "../../../expr/heap.js";
import { mergeCells } from "../linear/coarsening.js";
import type { Pointer } from "../linear/kernels.js";

/** An axis of a grid, as one unknown sees it. */
export interface AxisView {
  readonly periodic: boolean;
  /** Whether the unknown is given, and so absent, at the first and at the last point. */
  readonly given: readonly [boolean, boolean];
  /** Of each cell, from the one before the first point. */
  readonly resistances: readonly number[];
}

/** Doubles for each index of a map, whose layout assembly/blocks/transfer.ts describes. */
const ENTRY = 6;

/**
 * One unknown's interpolation along one axis from a coarse grid to a fine one, linear in the resistance, and the
 * maps that follow from it by Galerkin's rule. A map that is all 0 is the null pointer.
 */
export class AxisMaps {
  /** Whether the two ends become one point. */
  readonly collapses: boolean;
  readonly coarse: AxisView;
  readonly interpolation: Pointer;
  readonly restriction: Pointer;
  private readonly points: number;
  /** Where each fine point lies, in coarse indices. */
  private readonly positions: number[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly fine: AxisView,
    private readonly kept: readonly number[],
  ) {
    const { resistances, periodic } = fine;
    this.points = resistances.length - 1;
    this.collapses = kept.length === 1 && this.points > 1;
    const given = this.collapses ? ([false, false] as const) : fine.given;
    this.coarse = { periodic, given, resistances: mergeCells(resistances, kept, periodic) };
    for (let i = 0, next = 0; i < this.points; i++) {
      const fromBelow = this.collapses ? next : resistances[i + 1] / (resistances[i] + resistances[i + 1]);
      this.positions.push(kept[next] === i ? next++ : next - fromBelow);
    }
    this.restriction = this.gathering(() => 1);
    this.interpolation = this.map(this.points, (i) => {
      const position = this.positions[i];
      const below = Math.floor(position);
      if (!this.has(i)) return [];
      return [
        [(below + kept.length) % kept.length, below + 1 - position],
        [(below + 1) % kept.length, position - below],
      ];
    });
  }

  /** From this equation's weights of `column`, `reach` points along, to those of the coarse neighbour on `side`. */
  weights(column: AxisMaps, reach: number, side: number): Pointer {
    return this.gathering((i, index) => {
      const ramp = (at: number): number => Math.max(0, side * (column.position(at) - index));
      return ramp(i + reach) - ramp(i);
    });
  }

  /** From those weights to the coarse row sum, on an axis that collapses: a weight to a given value is a sink. */
  rowSum(column: AxisMaps, reach: number): Pointer {
    return this.gathering((i) => Number(column.has(i + reach)) - Number(column.has(i)));
  }

  /** The transpose of interpolation, with a factor for each fine point and coarse index. */
  private gathering(factor: (i: number, index: number) => number): Pointer {
    const { points, collapses, kept } = this;
    return this.map(kept.length, (index) => {
      const centre = kept[index];
      if (collapses) return [0, 1].map((i) => [i, this.has(i) ? factor(i, index) : 0]);
      if (!this.has(centre)) return [];
      return [centre - 1, centre, centre + 1]
        .filter((i) => this.has(i))
        .map((i) => [(i + points) % points, (1 - Math.abs(this.position(i) - index)) * factor(i, index)]);
    });
  }

  private has(i: number): boolean {
    const { periodic, given } = this.fine;
    return periodic || (i >= Number(given[0]) && i < this.points - Number(given[1]));
  }

  private position(i: number): number {
    const { points, positions } = this;
    const turns = Math.floor(i / points);
    if (this.fine.periodic) return positions[i - turns * points] + turns * this.kept.length;
    const nearest = Math.max(0, Math.min(points - 1, i));
    return positions[nearest] + i - nearest;
  }

  /** `tapsOf` gives pairs of an index and its weight. */
  private map(length: number, tapsOf: (index: number) => number[][]): Pointer {
    const weights = this.heap.floats(ENTRY * length);
    const indices = new Int32Array(weights.buffer, weights.byteOffset, 2 * weights.length);
    let pointer = 0;
    for (let index = 0; index < length; index++) {
      for (const [tap, [source, weight]] of tapsOf(index).entries()) {
        weights[ENTRY * index + tap] = weight;
        indices[2 * (ENTRY * index + 3) + tap] = source;
        if (weight !== 0) pointer = weights.byteOffset;
      }
    }
    return pointer;
  }
}
