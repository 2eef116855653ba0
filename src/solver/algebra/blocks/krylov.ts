import type { Heap } from "../../../expr/heap.js";
import { createGmres, type Gmres } from "../linear/gmres.js";
import type { Pointer } from "../linear/kernels.js";
import type { LinearOutcome } from "../stencil.js";
import type { BlockMatrix } from "./matrix.js";

/** No residual can be had below about this share of its equation's terms. */
const NOISE = 2e-15;
const NEAR_NOISE = 30 * NOISE;
/** The first guess at the solution, which sets that floor, may be this many times too large. */
const OVERSHOOT = 100;
/** Equations held to shares of their terms that lie further apart than this cost GMRES its digits. */
const IMBALANCE = 1e4;

/** An approximate inverse, from the vector `r` to `out`. `sizes` are the sizes of the unknowns' residuals. */
export type BlockPreconditioner = (r: Float64Array, out: Float64Array, sizes: Float64Array) => void;

/** GMRES on a system, with each equation in units of its tolerance. */
export class BlockKrylov {
  readonly x: Float64Array;
  private readonly gmres: Gmres;
  private readonly b: Float64Array;
  private readonly unscaled: Float64Array;
  /** By unknown: the residual to be reached, and the size of its equation's terms. */
  private readonly sizes: Float64Array;
  private readonly terms: Float64Array;
  /** The preconditioner's answer to b, and the factor that makes it the first direction, or 0 once it is used. */
  private readonly first: Float64Array;
  private firstFactor = 0;
  private preconditioner: BlockPreconditioner | undefined;
  private shift = 0;

  /** `points` is the fewest that an unknown has. */
  constructor(
    heap: Heap,
    private readonly matrix: BlockMatrix,
    private readonly points: number,
  ) {
    [this.x, this.b, this.unscaled, this.first] = Array.from({ length: 4 }, () => heap.floats(matrix.length));
    this.sizes = new Float64Array(matrix.unknowns);
    this.terms = new Float64Array(matrix.unknowns);
    this.gmres = createGmres(heap, matrix.length, {
      apply: (v, out) => {
        out.fill(0);
        matrix.addApplied(this.shift, 1, v.byteOffset, out.byteOffset, out.byteOffset);
        this.scale(out.byteOffset, out.byteOffset, -1);
      },
      precondition: (r, out) => this.precondition(r, out),
    });
  }

  /** About how many times b is larger than the tolerances. At 1 or less, x = 0 meets them all. */
  excess(b: readonly Float64Array[], tolerances: Float64Array): number {
    const { kernels } = this.matrix;
    const squares = b.map(
      ({ length, byteOffset }, u) =>
        kernels.dot(length, byteOffset, byteOffset) / tolerances[u] / tolerances[u],
    );
    return Math.sqrt(Math.max(...squares) / this.points);
  }

  /** From x = 0. */
  solve(
    shift: number,
    b: readonly Float64Array[],
    tolerances: Float64Array,
    preconditioner: BlockPreconditioner,
    budget: number,
  ): LinearOutcome {
    const { matrix, sizes, terms, first, unscaled } = this;
    const scaled = this.b.byteOffset;
    this.shift = shift;
    this.preconditioner = preconditioner;
    for (const [u, part] of matrix.parts(unscaled).entries()) part.set(b[u]);
    preconditioner(unscaled, first, tolerances);
    matrix.termSizes(shift, matrix.parts(first), terms);
    if (!terms.every(Number.isFinite)) return { converged: false, iterations: 1 };
    this.setSizes(b, tolerances);
    this.scale(unscaled.byteOffset, scaled, -1);
    this.firstFactor = 1 / Math.sqrt(matrix.kernels.dot(matrix.length, scaled, scaled));

    const outcome = this.gmres.solve(this.b, this.x, Math.sqrt(this.points / matrix.length), budget);
    matrix.termSizes(shift, matrix.parts(this.x), terms);
    outcome.converged &&= sizes.every(
      (size, u) => size <= Math.max(tolerances[u], OVERSHOOT * NOISE * terms[u]),
    );
    return outcome;
  }

  /** A tolerance near its equation's round-off would drown the others. It is raised to that, and they are lowered. */
  private setSizes(b: readonly Float64Array[], tolerances: Float64Array): void {
    const { sizes, terms, matrix } = this;
    const isLopsided = terms.some((size, u) => tolerances[u] < NEAR_NOISE * size);
    b.forEach(({ length, byteOffset }, u) => {
      sizes[u] = Math.max(tolerances[u], NOISE * terms[u]);
      if (!isLopsided) return;
      const size = Math.max(terms[u], Math.sqrt(matrix.kernels.dot(length, byteOffset, byteOffset) / length));
      if (size > 0) sizes[u] = Math.min(sizes[u], IMBALANCE * NOISE * size);
    });
  }

  private precondition(r: Float64Array, out: Float64Array): void {
    const first = this.first.byteOffset;
    if (this.firstFactor > 0) {
      this.matrix.kernels.combine(out.length, out.byteOffset, this.firstFactor, first, 0, first);
      this.firstFactor = 0;
      return;
    }
    this.scale(r.byteOffset, this.unscaled.byteOffset, 1);
    this.preconditioner?.(this.unscaled, out, this.sizes);
  }

  /** Multiplies each unknown by a power of its size. */
  private scale(v: Pointer, out: Pointer, power: 1 | -1): void {
    const { matrix } = this;
    for (let u = 0; u < matrix.unknowns; u++) {
      const from = matrix.part(v, u);
      matrix.kernels.combine(matrix.box.length, matrix.part(out, u), this.sizes[u] ** power, from, 0, from);
    }
  }
}
