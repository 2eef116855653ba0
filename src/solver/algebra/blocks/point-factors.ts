import type { Heap } from "../../../expr/heap.js";
import type { Pointer } from "../linear/kernels.js";
import type { BlockMatrix } from "./matrix.js";

/** A pivot of 0 is replaced by this share of the shift, as in Li and Demmel's static pivoting. */
const LEAST_PIVOT = 1e-8;

/** The elimination of one unknown, and the later ones that have an entry in its column and in its row. */
interface Pivot {
  readonly unknown: number;
  readonly below: number[];
  readonly beside: number[];
}

/**
 * The LU factors of the block that couples the unknowns at each point. All points share one sparse pattern and
 * one order of pivots, so each entry is an array, and a network of many species costs only its reactions.
 */
export class PointFactors {
  /** By row and column. */
  private readonly entries: Float64Array[][];
  private readonly pivots: Pivot[] = [];

  constructor(
    heap: Heap,
    private readonly matrix: BlockMatrix,
  ) {
    const entries = Array.from({ length: matrix.unknowns }, (): Float64Array[] => []);
    const include = (row: number, column: number): void => {
      entries[row][column] ??= heap.floats(matrix.box.length);
    };
    for (const { row, column } of matrix.blocks) include(row, column);
    for (let left = entries.map((_, u) => u); left.length > 0; ) {
      const candidates = left.map((unknown) => ({
        unknown,
        below: left.filter((u) => u !== unknown && entries[u][unknown]),
        beside: left.filter((u) => u !== unknown && entries[unknown][u]),
      }));
      // Markowitz's rule keeps the fill small.
      const fill = ({ below, beside }: Pivot): number => below.length * beside.length;
      const pivot = candidates.reduce((best, other) => (fill(other) < fill(best) ? other : best));
      for (const row of pivot.below) for (const column of pivot.beside) include(row, column);
      this.pivots.push(pivot);
      left = left.filter((u) => u !== pivot.unknown);
    }
    this.entries = entries;
  }

  factor(shift: number): void {
    const { kernels, blocks, box } = this.matrix;
    const n = box.length;
    this.entries.forEach((entries, row) => {
      entries.forEach((entry, column) => {
        entry.fill(row === column ? shift : 0);
      });
    });
    for (const { row, column, rowSum, neighbours } of blocks) {
      const entry = this.at(row, column);
      kernels.combine(n, entry, 1, entry, -1, rowSum.byteOffset);
      for (const { weights } of neighbours) kernels.combine(n, entry, 1, entry, 1, weights.byteOffset);
    }
    for (const { unknown, below, beside } of this.pivots) {
      const inverse = this.at(unknown, unknown);
      kernels.reciprocal(n, inverse, inverse, LEAST_PIVOT * shift);
      for (const row of below) {
        const multiplier = this.at(row, unknown);
        kernels.product(n, multiplier, multiplier, inverse);
        for (const u of beside) kernels.addProduct(n, this.at(row, u), -1, multiplier, this.at(unknown, u));
      }
    }
  }

  /** In place. */
  solve(v: Pointer): void {
    const { matrix, pivots } = this;
    const { kernels } = matrix;
    const n = matrix.box.length;
    for (const { unknown, below } of pivots) {
      const known = matrix.part(v, unknown);
      for (const row of below) kernels.addProduct(n, matrix.part(v, row), -1, this.at(row, unknown), known);
    }
    for (let i = pivots.length - 1; i >= 0; i--) {
      const { unknown, beside } = pivots[i];
      const x = matrix.part(v, unknown);
      for (const u of beside) kernels.addProduct(n, x, -1, this.at(unknown, u), matrix.part(v, u));
      kernels.product(n, x, x, this.at(unknown, unknown));
    }
  }

  private at(row: number, column: number): Pointer {
    return this.entries[row][column].byteOffset;
  }
}
