import type { Heap } from "../../../expr/heap.js";
import type { Triple } from "../../../expr/kernel/variables.js";
import type { Lattice } from "../stencil.js";
import { boxFields, writeRecord } from "./kernels.js";

/** Room before and after each array, for vectors that run past its ends. */
const MARGIN = 16;

/** The storage of one multigrid level, which assembly/linear/level.ts describes. */
export class Level {
  /** The kernels' record. */
  readonly record: number;
  readonly b: number;
  /** Jacobi sweeps go back and forth between these two. */
  readonly x: number;
  readonly spare: number;
  private readonly storage: Int32Array;

  constructor(
    heap: Heap,
    { dimensions, periodic }: Lattice,
    readonly counts: Triple,
  ) {
    const rowStride = 4 * Math.ceil((counts[2] + 2) / 4);
    const plane = rowStride * (counts[1] + 2);
    const strides: Triple = [dimensions === 3 ? plane : 0, rowStride, 1];
    const start = MARGIN + strides[0] + rowStride;
    const entries = 2 * MARGIN + plane * (dimensions === 3 ? counts[0] + 2 : 1);
    // An odd number of cache lines keeps the arrays out of each other's cache sets.
    const length = 16 * (Math.ceil(entries / 16) | 1);
    const arrays = [1, 1, 2, 2, 2 * dimensions, 1, 1, 1, 1, 1];
    this.storage = heap.integers(length * arrays.reduce((sum, count) => sum + count));
    let next = this.storage.byteOffset;
    const pointers = arrays.map((count) => {
      next += 4 * length * count;
      return next - 4 * length * count;
    });
    this.b = pointers[5];
    [this.x, this.spare] = pointers.slice(-2);
    const box = boxFields({ dimensions, periodic, counts, strides, start, length }, 4);
    this.record = writeRecord(heap, [...box, 4 * length, ...pointers.slice(0, -2)]);
  }

  clear(): void {
    this.storage.fill(0);
  }
}
