import type { Heap } from "../../../expr/heap.js";
import type { LinearOutcome } from "../stencil.js";
import { ConjugateGradients } from "./conjugate-gradients.js";
import { createGmres, type Gmres } from "./gmres.js";
import type { Preconditioner, StencilMatrix } from "./matrix.js";

/** Conjugate gradients that take longer than this have met a matrix that is not quite symmetric. */
const MAX_CG_ITERATIONS = 300;

/** Conjugate gradients while the matrix behaves as symmetric and definite, and GMRES otherwise. */
export class Krylov {
  private readonly conjugateGradients: ConjugateGradients | undefined;
  private readonly gmres: Gmres;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private preconditioner: Preconditioner | undefined;
  private scratch: Record<"correction" | "remainder", Float64Array> | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {
    this.conjugateGradients = matrix.stencil.symmetriser && new ConjugateGradients(heap, matrix);
    this.gmres = createGmres(heap, matrix.lattice.length, {
      apply: (v, out) => matrix.apply(v, out),
      precondition: (r, out) => this.preconditioner?.apply(r, out, 1 / Math.sqrt(matrix.unknowns)),
    });
  }

  /**
   * Improves x until the root mean square of its residual r, now `size`, is at most `target`. If it does not
   * get there, r is the residual of the x that it leaves, so that another preconditioner can carry on.
   */
  improve(
    preconditioner: Preconditioner,
    x: Float64Array,
    r: Float64Array,
    size: number,
    target: number,
    budget: number,
  ): LinearOutcome {
    const { heap, matrix, outcome } = this;
    const { kernels, unknowns } = matrix;
    const { length } = matrix.lattice;
    preconditioner.prepare();
    const limit = Math.min(budget, MAX_CG_ITERATIONS);
    const tried = this.conjugateGradients?.improve(preconditioner, x, r, size, target, limit);
    if (tried && (tried.converged || tried.iterations === budget)) return tried;

    const spent = tried?.iterations ?? 0;
    this.preconditioner = preconditioner;
    this.scratch ??= { correction: heap.floats(length), remainder: heap.floats(length) };
    const { correction, remainder } = this.scratch;
    const solved = this.gmres.solve(r, correction, target * Math.sqrt(unknowns / length), budget - spent);
    outcome.converged = solved.converged;
    outcome.iterations = spent + solved.iterations;
    if (!solved.converged) {
      matrix.apply(correction, remainder);
      kernels.combine(length, remainder.byteOffset, 1, r.byteOffset, -1, remainder.byteOffset);
      if (!(matrix.rms(remainder) < matrix.rms(r))) return outcome;
      r.set(remainder);
    }
    kernels.combine(length, x.byteOffset, 1, x.byteOffset, 1, correction.byteOffset);
    return outcome;
  }
}
