import type { Heap } from "../../../expr/heap.js";
import type { Lattice, LinearOutcome, Stencil, StencilSolver } from "../stencil.js";
import { Aggregation } from "./aggregation.js";
import { MAX_ITERATIONS, ROUND_OFF } from "./gmres.js";
import { Krylov } from "./krylov.js";
import { SINGULAR, StencilMatrix } from "./matrix.js";
import { Multigrid } from "./multigrid.js";

/** An iteration with aggregation costs about this many with structured multigrid. */
const AGGREGATION_COST = 3;
/** Aggregation's iterations for each digit, until they have been measured. */
const USUAL_PACE = 2;
/** Structured multigrid gets another try once the shift, or aggregation's pace, has grown by these factors. */
const RETRY_SHIFT = 8;
const RETRY_PACE = 2;

/**
 * The solver of two and three dimensions. It tries structured multigrid for as long as aggregation would take
 * over the whole solve, then goes on with aggregation, and remembers that. The choice rests on counts of
 * iterations and never on a clock, so that a run's digits can be repeated.
 */
export class IterativeSolver implements StencilSolver {
  private readonly matrix: StencilMatrix;
  private readonly krylov: Krylov;
  private readonly multigrid: Multigrid;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private aggregation: Aggregation | undefined;
  private pace = USUAL_PACE;
  /** The shift and the pace at which structured multigrid last lost. */
  private readonly lost = { shift: 0, pace: 0 };

  constructor(
    private readonly heap: Heap,
    lattice: Lattice,
    stencil: Stencil,
  ) {
    this.matrix = new StencilMatrix(heap, lattice, stencil);
    this.krylov = new Krylov(heap, this.matrix);
    this.multigrid = new Multigrid(heap, this.matrix);
  }

  update(): void {
    this.multigrid.update();
    this.aggregation?.update();
  }

  reset(): void {
    this.multigrid.reset();
    this.aggregation?.reset();
    this.pace = USUAL_PACE;
    this.lost.pace = 0;
  }

  solve(shift: number, b: Float64Array, x: Float64Array, tolerance: number): LinearOutcome {
    const { matrix, outcome } = this;
    const size = matrix.rms(b);
    const target = Math.max(tolerance, ROUND_OFF * size);
    x.fill(0);
    outcome.iterations = 0;
    outcome.converged = Number.isFinite(size);
    if (!outcome.converged || size <= target) return outcome;

    matrix.shift = shift;
    outcome.converged = this.iterate(x, b, size, target) && shift * matrix.rms(x) < SINGULAR * size;
    // What was not finite must not reach the next solve.
    if (!outcome.converged) this.reset();
    return outcome;
  }

  /** Counts its iterations in the outcome, and returns whether it converged. */
  private iterate(x: Float64Array, b: Float64Array, size: number, target: number): boolean {
    const { matrix, krylov, lost, outcome } = this;
    const { shift } = matrix;
    if (shift > RETRY_SHIFT * lost.shift || this.pace > RETRY_PACE * lost.pace) {
      const budget = Math.ceil(AGGREGATION_COST * this.pace * digits(size, target));
      const tried = krylov.improve(this.multigrid, x, b, size, target, Math.min(budget, MAX_ITERATIONS));
      outcome.iterations = tried.iterations;
      if (tried.converged) return true;
      lost.shift = shift;
      lost.pace = this.pace;
      size = matrix.rms(b);
    }

    this.aggregation ??= new Aggregation(this.heap, matrix);
    const { converged, iterations } = krylov.improve(this.aggregation, x, b, size, target, MAX_ITERATIONS);
    outcome.iterations += iterations;
    if (iterations > 0) this.pace = Math.max(USUAL_PACE, iterations / digits(size, target));
    return converged;
  }
}

/** The digits to be gained, and one for getting started. */
function digits(size: number, target: number): number {
  return 1 + Math.log10(size / target);
}
