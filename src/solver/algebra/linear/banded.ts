import type { Heap } from "../../../expr/heap.js";
import { SINGULAR } from "./matrix.js";

/** The unknowns of a one-dimensional stencil, without the halo. */
export interface Line {
  readonly cyclic: boolean;
  readonly rowSum: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/**
 * Gaussian elimination with scaled partial pivoting. A cyclic line is taken in the order 0, n - 1, 1, n - 2,
 * and so on, which turns its corners into a second band.
 */
export class PivotedLine {
  private readonly band: number;
  /** Entry (i, j) is at `i * skew + j + band`, with room for the fill of row exchanges. */
  private readonly skew: number;
  private readonly entries: Float64Array;
  private readonly rowScales: Float64Array;
  private readonly pivots: Int32Array;
  private readonly work: Float64Array;

  constructor(
    heap: Heap,
    private readonly line: Line,
  ) {
    const n = line.rowSum.length;
    this.band = line.cyclic ? 2 : 1;
    this.skew = 3 * this.band;
    this.entries = heap.floats(n * (this.skew + 1));
    this.rowScales = heap.floats(n);
    this.pivots = heap.integers(n);
    this.work = heap.floats(n);
  }

  factor(shift: number): void {
    this.assemble(shift);
    const { entries, band, skew, pivots } = this;
    const n = pivots.length;
    for (let k = 0; k < n; k++) {
      const lastRow = Math.min(k + band, n - 1);
      const width = Math.min(2 * band, n - 1 - k);
      const top = k * skew + k + band;
      let best = 0;
      for (let i = 1; k + i <= lastRow; i++) {
        if (Math.abs(entries[top + i * skew]) > Math.abs(entries[top + best * skew])) best = i;
      }
      pivots[k] = k + best;
      for (let j = 0; best > 0 && j <= width; j++) swap(entries, top + j, top + best * skew + j);
      for (let i = 1; k + i <= lastRow; i++) {
        const row = top + i * skew;
        entries[row] /= entries[top];
        for (let j = 1; j <= width; j++) entries[row + j] -= entries[row] * entries[top + j];
      }
    }
  }

  /** The line starts at `start` in b and x. Returns false if the matrix is singular or x is not finite. */
  solve(shift: number, b: Float64Array, x: Float64Array, start: number): boolean {
    const { entries, band, skew, pivots, work } = this;
    const n = pivots.length;
    let largestB = 0;
    let largestX = 0;
    for (let i = 0; i < n; i++) {
      work[this.place(i)] = b[start + i] * this.rowScales[i];
      largestB = Math.max(largestB, Math.abs(b[start + i]));
    }
    for (let k = 0; k < n; k++) {
      swap(work, k, pivots[k]);
      for (let i = Math.min(k + band, n - 1); i > k; i--) work[i] -= entries[i * skew + k + band] * work[k];
    }
    for (let k = n - 1; k >= 0; k--) {
      const row = k * skew + band;
      let sum = work[k];
      for (let j = Math.min(k + 2 * band, n - 1); j > k; j--) sum -= entries[row + j] * work[j];
      work[k] = sum / entries[row + k];
      largestX = Math.max(largestX, Math.abs(work[k]));
    }
    for (let i = 0; i < n; i++) x[start + i] = work[this.place(i)];
    return Number.isFinite(largestX) && shift * largestX <= SINGULAR * largestB;
  }

  private assemble(shift: number): void {
    const { entries, band, skew } = this;
    const { rowSum, lower, upper, cyclic } = this.line;
    const n = rowSum.length;
    entries.fill(0);
    for (let i = 0; i < n; i++) {
      const sink = shift - rowSum[i];
      const scale = 1 / (Math.abs(sink) + Math.abs(lower[i]) + Math.abs(upper[i]));
      const row = this.place(i) * skew + band;
      this.rowScales[i] = scale;
      entries[row + this.place(i)] = scale * (sink + (lower[i] + upper[i]));
      if (cyclic || i > 0) entries[row + this.place(i > 0 ? i - 1 : n - 1)] -= scale * lower[i];
      if (cyclic || i < n - 1) entries[row + this.place(i < n - 1 ? i + 1 : 0)] -= scale * upper[i];
    }
  }

  private place(i: number): number {
    return this.line.cyclic ? Math.min(2 * i, 2 * (this.pivots.length - i) - 1) : i;
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}
