import type { Heap } from "../../../expr/heap.js";
import { BandedFactors, bandOf, systemOf } from "./banded.js";
import type { Preconditioner, StencilMatrix } from "./matrix.js";

export const MAX_FACTOR_BYTES = 512 * 2 ** 20;

/**
 * The last resort in two and three dimensions, for a cell Peclet number in the hundreds or a matrix far from
 * definite: the true matrix's own factors. They serve later matrices too, until `reset`.
 */
export class Direct implements Preconditioner {
  readonly fits: boolean;
  /** What factoring costs, roughly, in iterations with aggregation and in solves with the factors. */
  readonly costInCycles: number;
  readonly costInSolves: number;
  ready = false;
  private factors: BandedFactors | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {
    const band = bandOf(systemOf(matrix.lattice, matrix.stencil));
    this.fits = 24 * band * matrix.unknowns <= MAX_FACTOR_BYTES;
    this.costInCycles = Math.ceil(band ** 2 / 100);
    this.costInSolves = Math.ceil(band / 4);
  }

  reset(): void {
    this.ready = false;
  }

  prepare(): void {
    const { lattice, stencil, shift } = this.matrix;
    this.factors ??= new BandedFactors(this.heap, systemOf(lattice, stencil));
    if (!this.ready) this.factors.factor(shift);
    this.ready = true;
  }

  apply(r: Float64Array, out: Float64Array): void {
    this.factors?.solve([r], [out]);
  }
}
