import type { Heap } from "../../../expr/heap.js";
import type { Lattice, LinearOutcome, Stencil, StencilSolver } from "../stencil.js";
import { Aggregation } from "./aggregation.js";
import { Direct } from "./direct.js";
import { MAX_ITERATIONS, ROUND_OFF } from "./gmres.js";
import { Krylov } from "./krylov.js";
import { type Preconditioner, SINGULAR, StencilMatrix } from "./matrix.js";
import { Multigrid } from "./multigrid.js";

/** An iteration with aggregation costs about this many with structured multigrid. */
const AGGREGATION_COST = 3;
/** Aggregation's iterations for each digit, until they have been measured. */
const USUAL_PACE = 2;
/** A preconditioner that lost gets another try once the shift, or aggregation's pace, has grown by these factors. */
const RETRY_SHIFT = 8;
const RETRY_PACE = 2;
/** Aggregation gets this many iterations beyond what factoring would cost, since factors take much memory. */
const PATIENCE = 300;
/** Fresh factors need only mend their own round-off. */
const REFINEMENTS = 30;

/**
 * The solver of two and three dimensions. It has three preconditioners, each dearer and surer than the one
 * before. Each runs for about as long as the next would take over the whole solve, then hands on what it has, and
 * later solves start with the winner. The choice rests on counts of iterations and never on a clock, so that a
 * run's digits can be repeated.
 */
export class IterativeSolver implements StencilSolver {
  private readonly matrix: StencilMatrix;
  private readonly krylov: Krylov;
  private readonly multigrid: Multigrid;
  private readonly direct: Direct;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private aggregation: Aggregation | undefined;
  private pace = USUAL_PACE;
  /** The shift and the pace at which structured multigrid last lost. */
  private readonly lost = { shift: 0, pace: 0 };
  /** Of the solve in hand: the root mean square of the residual, and what it must come down to. */
  private size = 0;
  private target = 0;

  constructor(
    private readonly heap: Heap,
    lattice: Lattice,
    stencil: Stencil,
  ) {
    this.matrix = new StencilMatrix(heap, lattice, stencil);
    this.krylov = new Krylov(heap, this.matrix);
    this.multigrid = new Multigrid(heap, this.matrix);
    this.direct = new Direct(heap, this.matrix);
  }

  update(): void {
    this.multigrid.update();
    this.aggregation?.update();
  }

  reset(): void {
    this.multigrid.reset();
    this.aggregation?.reset();
    this.direct.reset();
    this.pace = USUAL_PACE;
    this.lost.pace = 0;
  }

  solve(shift: number, b: Float64Array, x: Float64Array, tolerance: number): LinearOutcome {
    const { matrix, outcome } = this;
    const size = matrix.rms(b);
    this.size = size;
    this.target = Math.max(tolerance, ROUND_OFF * size);
    x.fill(0);
    outcome.iterations = 0;
    outcome.converged = Number.isFinite(size);
    if (!outcome.converged || size <= this.target) return outcome;

    matrix.shift = shift;
    const converged = this.withMultigrid(x, b) || this.withAggregation(x, b) || this.withFactors(x, b);
    outcome.converged = converged && shift * matrix.rms(x) < SINGULAR * size;
    // What was not finite must not reach the next solve.
    if (!outcome.converged) this.reset();
    return outcome;
  }

  private withMultigrid(x: Float64Array, r: Float64Array): boolean {
    const { lost, pace } = this;
    const { shift } = this.matrix;
    if (shift <= RETRY_SHIFT * lost.shift && pace <= RETRY_PACE * lost.pace) return false;
    this.direct.reset();
    if (this.improve(this.multigrid, x, r, Math.ceil(AGGREGATION_COST * pace * this.digits()))) return true;
    lost.shift = shift;
    lost.pace = pace;
    return false;
  }

  private withAggregation(x: Float64Array, r: Float64Array): boolean {
    const { direct, outcome } = this;
    if (direct.ready) return false;
    const digits = this.digits();
    const before = outcome.iterations;
    this.aggregation ??= new Aggregation(this.heap, this.matrix);
    if (!this.improve(this.aggregation, x, r, direct.fits ? PATIENCE + direct.costInCycles : MAX_ITERATIONS))
      return false;
    this.pace = Math.max(USUAL_PACE, (outcome.iterations - before) / digits);
    return true;
  }

  private withFactors(x: Float64Array, r: Float64Array): boolean {
    const { direct } = this;
    if (direct.ready && this.improve(direct, x, r, direct.costInSolves)) return true;
    direct.reset();
    return direct.fits && this.improve(direct, x, r, REFINEMENTS);
  }

  /** Returns whether it converged within `budget` iterations. */
  private improve(preconditioner: Preconditioner, x: Float64Array, r: Float64Array, budget: number): boolean {
    const { size, target } = this;
    const tried = this.krylov.improve(preconditioner, x, r, size, target, Math.min(budget, MAX_ITERATIONS));
    this.outcome.iterations += tried.iterations;
    if (tried.converged) return true;
    this.size = this.matrix.rms(r);
    return this.size <= target;
  }

  /** The digits still to be gained, and one for getting started. */
  private digits(): number {
    return 1 + Math.log10(this.size / this.target);
  }
}
