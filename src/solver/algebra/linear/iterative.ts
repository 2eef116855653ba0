import type { Heap } from "../../../expr/heap.js";
import type { Lattice, LinearOutcome, Stencil, StencilSolver } from "../stencil.js";
import { ConjugateGradients } from "./conjugate-gradients.js";
import { createGmres, type Gmres, ROUND_OFF } from "./gmres.js";
import { StencilMatrix } from "./matrix.js";
import { Multigrid } from "./multigrid.js";

const MAX_CG_ITERATIONS = 500;

/** The solver of two and three dimensions: a Krylov method on the true matrix, preconditioned by multigrid. */
export class IterativeSolver implements StencilSolver {
  private readonly matrix: StencilMatrix;
  private readonly multigrid: Multigrid;
  private readonly conjugateGradients: ConjugateGradients | undefined;
  private readonly gmres: Gmres;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private correction: Float64Array | undefined;

  constructor(
    private readonly heap: Heap,
    lattice: Lattice,
    stencil: Stencil,
  ) {
    const matrix = new StencilMatrix(heap, lattice, stencil);
    this.matrix = matrix;
    this.multigrid = new Multigrid(heap, matrix);
    this.conjugateGradients = stencil.symmetriser && new ConjugateGradients(heap, matrix);
    this.gmres = createGmres(heap, lattice.length, {
      apply: (v, out) => matrix.apply(v, out),
      precondition: (r, out) => this.multigrid.apply(r, out, 1 / Math.sqrt(matrix.unknowns)),
    });
  }

  update(): void {
    this.multigrid.update();
  }

  reset(): void {
    this.multigrid.reset();
  }

  solve(shift: number, b: Float64Array, x: Float64Array, tolerance: number): LinearOutcome {
    const { matrix, outcome } = this;
    const { kernels, unknowns } = matrix;
    const size = Math.sqrt(kernels.dot(b.length, b.byteOffset, b.byteOffset) / unknowns);
    const target = Math.max(tolerance, ROUND_OFF * size);
    x.fill(0);
    outcome.iterations = 0;
    outcome.converged = Number.isFinite(size);
    if (!outcome.converged || size <= target) return outcome;
    matrix.shift = shift;
    this.multigrid.prepare();
    if (this.conjugateGradients) {
      const tried = this.conjugateGradients.improve(this.multigrid, x, b, size, target, MAX_CG_ITERATIONS);
      if (tried.converged) return tried;
      outcome.iterations = tried.iterations;
    }
    this.correction ??= this.heap.floats(b.length);
    const { converged, iterations } = this.gmres.solve(
      b,
      this.correction,
      target * Math.sqrt(unknowns / b.length),
    );
    kernels.combine(b.length, x.byteOffset, 1, x.byteOffset, 1, this.correction.byteOffset);
    outcome.converged = converged;
    outcome.iterations += iterations;
    if (!converged) this.reset();
    return outcome;
  }
}
