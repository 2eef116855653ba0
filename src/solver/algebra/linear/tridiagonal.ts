import type { Heap } from "../../../expr/heap.js";
import type { Lattice, LinearOutcome, Stencil, StencilSolver } from "../stencil.js";
import { BandedFactors, systemOf } from "./banded.js";
import { type Kernels, linkKernels } from "./kernels.js";
import { axisNeighbour, SINGULAR } from "./matrix.js";

/** The direct solver of one dimension. It pivots only where elimination from both ends proves unstable. */
export class TridiagonalSolver implements StencilSolver {
  private readonly kernels: Kernels;
  /** The stencil without its halo. */
  private readonly line: Record<"rowSum" | "lower" | "upper", Float64Array>;
  /** The rows that the kernels eliminate: on a cyclic line, all but the last, which is the border. */
  private readonly rows: number;
  private readonly pointers: Record<"rowSum" | "lower" | "upper" | "factors", number>;
  /** One less each row's response to a unit border value. Held so, it keeps a tiny sink. */
  private readonly lag: Float64Array;
  private readonly outcome: LinearOutcome = { converged: true, iterations: 1 };
  private pivoted: BandedFactors | undefined;
  private pivoting = false;
  private factoredShift = Number.NaN;

  constructor(
    private readonly heap: Heap,
    private readonly lattice: Lattice,
    private readonly stencil: Stencil,
  ) {
    const { start, counts, periodic } = lattice;
    const inside = (values: Float64Array): Float64Array => values.subarray(start, start + counts[2]);
    this.kernels = linkKernels(heap);
    this.line = {
      rowSum: inside(stencil.rowSum),
      lower: inside(axisNeighbour(stencil, 2, -1).weights),
      upper: inside(axisNeighbour(stencil, 2, 1).weights),
    };
    this.rows = periodic[2] ? counts[2] - 1 : counts[2];
    this.lag = heap.floats(periodic[2] ? counts[2] : 0);
    this.pointers = {
      rowSum: this.line.rowSum.byteOffset,
      lower: this.line.lower.byteOffset,
      upper: this.line.upper.byteOffset,
      factors: heap.floats(4 * this.rows + 2).byteOffset,
    };
  }

  update(): void {
    this.factoredShift = Number.NaN;
  }

  reset(): void {
    this.update();
  }

  solve(shift: number, b: Float64Array, x: Float64Array): LinearOutcome {
    let factored = shift === this.factoredShift;
    this.factoredShift = shift;
    this.outcome.converged = true;
    if (!(factored && this.pivoting)) {
      this.pivoting = !this.eliminate(shift, b, x, factored);
      if (!this.pivoting) return this.outcome;
      factored = false;
    }
    this.pivoted ??= new BandedFactors(this.heap, systemOf(this.lattice, this.stencil));
    if (!factored) this.pivoted.factor(shift);
    this.outcome.converged = shift * this.pivoted.solve([b], [x]) < SINGULAR;
    return this.outcome;
  }

  /** Returns whether x can be trusted. */
  private eliminate(shift: number, b: Float64Array, x: Float64Array, factored: boolean): boolean {
    const { kernels, rows, line, lag } = this;
    const { start, periodic } = this.lattice;
    const { rowSum, lower, upper, factors } = this.pointers;
    const from = b.byteOffset + 8 * start;
    const to = x.byteOffset + 8 * start;
    const sound = factored
      ? kernels.substitute(rows, shift, rowSum, lower, upper, factors, from, to)
      : kernels.factorAndSolve(rows, shift, rowSum, lower, upper, factors, from, to);
    if (!sound) return false;
    if (!periodic[2]) return true;

    if (!factored) {
      kernels.fillSink(rows, shift, rowSum, lag.byteOffset);
      kernels.substitute(rows, shift, rowSum, lower, upper, factors, lag.byteOffset, lag.byteOffset);
    }
    const before = line.lower[rows];
    const after = line.upper[rows];
    const pivot = shift - line.rowSum[rows] + before * lag[rows - 1] + after * lag[0];
    const border = (b[start + rows] + before * x[start + rows - 1] + after * x[start]) / pivot;
    x[start + rows] = border;
    return Number.isFinite(border) && kernels.addBorder(rows, border, lag.byteOffset, to) === 1;
  }
}
