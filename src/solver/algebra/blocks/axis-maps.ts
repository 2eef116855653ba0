import type { Heap } from "../../../expr/heap.js";
import type { AxisStep } from "../linear/coarsening.js";
import type { Pointer } from "../linear/kernels.js";

/** Whether an unknown is given, and so absent, at the first and at the last point of an axis. */
export type Ends = readonly [boolean, boolean];

/** Doubles for each index of a map, whose layout assembly/blocks/transfer.ts describes. */
const ENTRY = 6;

/**
 * Linear interpolation along one axis from a coarse grid to a fine one, and the maps that follow from it by
 * Galerkin's rule. A map that is all 0 is the null pointer.
 */
export class AxisMaps {
  /** Whether the two ends become one point. */
  readonly collapses: boolean;
  private readonly points: number;
  /** Where each fine point lies, in coarse indices. */
  private readonly positions: number[] = [];
  private readonly maps = new Map<string, Pointer>();

  constructor(
    private readonly heap: Heap,
    private readonly step: AxisStep,
    private readonly periodic: boolean,
  ) {
    const { kept, widths } = step;
    this.points = widths.length - 1;
    this.collapses = kept.length === 1 && this.points > 1;
    for (let i = 0, next = 0; i < this.points; i++) {
      if (kept[next] === i) this.positions.push(next++);
      else this.positions.push(this.collapses ? 0 : next - widths[i + 1] / (widths[i] + widths[i + 1]));
    }
  }

  interpolation(ends: Ends): Pointer {
    const coarse = this.step.kept.length;
    return this.map(`interpolation ${ends}`, this.points, (i) => {
      const position = this.positions[i];
      const below = Math.floor(position);
      if (!this.has(ends, i)) return [];
      return [
        [(below + coarse) % coarse, below + 1 - position],
        [(below + 1) % coarse, position - below],
      ];
    });
  }

  restriction(ends: Ends): Pointer {
    return this.gathering(`restriction ${ends}`, ends, () => 1);
  }

  /** From the weights of the neighbour `reach` points along, to those of the coarse neighbour on `side`. */
  weights(ends: Ends, reach: number, side: number): Pointer {
    if (this.collapses) return 0;
    return this.gathering(`weights ${ends} ${reach} ${side}`, ends, (i, index) => {
      const ramp = (at: number): number => Math.max(0, side * (this.position(at) - index));
      return ramp(i + reach) - ramp(i);
    });
  }

  /** From those weights to the coarse row sum: once the axis collapses, a weight to a given value is a sink. */
  rowSum(ends: Ends, reach: number, columnEnds: Ends): Pointer {
    if (!this.collapses) return 0;
    const value = (i: number): number => Number(this.has(columnEnds, i));
    return this.gathering(`rowSum ${ends} ${reach} ${columnEnds}`, ends, (i) => value(i + reach) - value(i));
  }

  /** The transpose of interpolation, with a factor for each fine point and coarse index. */
  private gathering(key: string, ends: Ends, factor: (i: number, index: number) => number): Pointer {
    const { points, collapses } = this;
    return this.map(key, this.step.kept.length, (index) => {
      const centre = this.step.kept[index];
      if (collapses) return [0, 1].map((i) => [i, this.has(ends, i) ? factor(i, index) : 0]);
      if (!this.has(ends, centre)) return [];
      return [centre - 1, centre, centre + 1]
        .filter((i) => this.has(ends, i))
        .map((i) => [(i + points) % points, (1 - Math.abs(this.position(i) - index)) * factor(i, index)]);
    });
  }

  private has(ends: Ends, i: number): boolean {
    return this.periodic || (i >= Number(ends[0]) && i < this.points - Number(ends[1]));
  }

  private position(i: number): number {
    const { points, positions } = this;
    const turns = Math.floor(i / points);
    if (this.periodic) return positions[i - turns * points] + turns * this.step.kept.length;
    const nearest = Math.max(0, Math.min(points - 1, i));
    return positions[nearest] + i - nearest;
  }

  /** `tapsOf` gives pairs of an index and its weight. */
  private map(key: string, length: number, tapsOf: (index: number) => number[][]): Pointer {
    let pointer = this.maps.get(key);
    if (pointer !== undefined) return pointer;
    const weights = this.heap.floats(ENTRY * length);
    const indices = new Int32Array(weights.buffer, weights.byteOffset, 2 * weights.length);
    pointer = 0;
    for (let index = 0; index < length; index++) {
      for (const [tap, [source, weight]] of tapsOf(index).entries()) {
        weights[ENTRY * index + tap] = weight;
        indices[2 * (ENTRY * index + 3) + tap] = source;
        if (weight !== 0) pointer = weights.byteOffset;
      }
    }
    this.maps.set(key, pointer);
    return pointer;
  }
}
