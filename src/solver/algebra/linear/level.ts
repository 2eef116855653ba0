import type { Heap } from "../../../expr/heap.js";
import type { Triple } from "../../../expr/kernel/variables.js";
import type { Lattice } from "../stencil.js";
import { boxFields, type Pointer } from "./kernels.js";

/** Room before and after each array, for vectors that run past its ends. */
const MARGIN = 16;
/** The kernels' record has fewer fields than this. */
const RECORD = 32;
/** Storage that a rebuild outgrows is replaced with this much to spare, since the heap cannot take it back. */
const SLACK = 1.5;

/** The storage of one multigrid level, which assembly/linear/level.ts describes. */
export class Level {
  /** The kernels' record. */
  readonly record: Pointer;
  readonly b: Pointer;
  /** Jacobi sweeps go back and forth between these two. */
  readonly x: Pointer;
  readonly spare: Pointer;
  private readonly storage: Int32Array;
  /** The two tables of indices. */
  private readonly kept: Int32Array;
  private readonly below: Int32Array;

  /** Takes over the storage of `former` if that is large enough. A level that only passes values on does not `smooth`. */
  constructor(
    heap: Heap,
    { dimensions, periodic }: Lattice,
    readonly counts: Triple,
    smooths: boolean,
    former: Level | undefined,
  ) {
    const rowStride = 4 * Math.ceil((counts[2] + 2) / 4);
    const plane = rowStride * (counts[1] + 2);
    const strides: Triple = [dimensions === 3 ? plane : 0, rowStride, 1];
    const start = MARGIN + strides[0] + rowStride;
    const entries = 2 * MARGIN + plane * (dimensions === 3 ? counts[0] + 2 : 1);
    // An odd number of cache lines keeps the arrays out of each other's cache sets.
    const length = 16 * (Math.ceil(entries / 16) | 1);
    const table = 16 * Math.ceil((Math.max(...counts) + 4) / 16);
    const own = smooths ? 1 : 0;
    const sizes = [1, 1, 2, 2, 2 * dimensions, 1, own, own, 1, own].map((arrays) => arrays * length);
    let next = RECORD + 2 * table;
    const total = sizes.reduce((sum, size) => sum + size, next);
    this.storage =
      former && former.storage.length >= total
        ? former.storage.fill(0, 0, total)
        : heap.integers(former ? Math.ceil(SLACK * total) : total);
    this.record = this.storage.byteOffset;
    this.kept = this.storage.subarray(RECORD, RECORD + table);
    this.below = this.storage.subarray(RECORD + table, next);
    const pointers = sizes.map((size) => {
      next += size;
      return this.record + 4 * (next - size);
    });
    this.b = pointers[5];
    [this.x, this.spare] = pointers.slice(-2);
    const box = boxFields({ dimensions, periodic, counts, strides, start, length }, 4);
    this.storage.set([
      ...box,
      4 * length,
      ...pointers.slice(0, -2),
      this.kept.byteOffset,
      this.below.byteOffset,
    ]);
  }

  /** Says which points along `axis` the next coarser level keeps. */
  keep(axis: number, kept: readonly number[]): void {
    this.kept.set(kept);
    for (let i = 0, next = 0; i < this.counts[axis]; i++) {
      this.below[i] = next - 1;
      if (kept[next] === i) next++;
    }
  }
}
