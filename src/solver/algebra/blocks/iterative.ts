import type { Heap } from "../../../expr/heap.js";
import { BandedFactors, bandOf } from "../linear/banded.js";
import { MAX_FACTOR_BYTES } from "../linear/direct.js";
import { MAX_ITERATIONS } from "../linear/gmres.js";
import { unionOf } from "../linear/lattices.js";
import type { BlockSolver, BlockStencil, Lattice, LinearOutcome } from "../stencil.js";
import { BlockKrylov, type BlockPreconditioner } from "./krylov.js";
import { BlockMatrix } from "./matrix.js";
import { BlockMultigrid } from "./multigrid.js";

/**
 * Multigrid's tries before its long one. Where long steps leave a wavelength almost undamped, as in
 * Swift-Hohenberg, the sweeps diverge on the grid that barely resolves it. A cycle with a larger shift does not.
 */
const TRIES = [
  { boost: 1, budget: 60 },
  { boost: 5, budget: 100 },
  { boost: 25, budget: 200 },
];
/** The long try gets this many iterations beyond what factoring would cost, since factors take much memory. */
const PATIENCE = 100;
/** Factors of this or an earlier matrix get this many. */
const REFINEMENTS = 30;
/** The tries start again from the first once the shift has changed by this factor, or after a wait that grows by it. */
const RETRY = 4;

/** Returns whether the solve in hand converges within `budget` iterations. */
type Attempt = (preconditioner: BlockPreconditioner, budget: number) => boolean;

const pointsOf = ({ counts }: Lattice): number => counts[0] * counts[1] * counts[2];

/**
 * The solver of a system in two and three dimensions: GMRES with multigrid, and with the matrix's own factors as
 * the last resort. Later solves start with what last worked.
 */
export class IterativeBlockSolver implements BlockSolver {
  private readonly matrix: BlockMatrix;
  private readonly multigrid: BlockMultigrid;
  private readonly krylov: BlockKrylov;
  private readonly factorsFit: boolean;
  private readonly tries: typeof TRIES;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private factors: BandedFactors | undefined;
  private factored = false;
  /** How many tries have failed, and the shift at which the last did. */
  private lost = 0;
  private lostShift = 0;
  /** Solves since a try failed, and how many to wait: one wild Newton iterate must not decide the whole run. */
  private waited = 0;
  private wait = 2;

  constructor(
    private readonly heap: Heap,
    private readonly stencil: BlockStencil,
  ) {
    const { lattices, blocks } = stencil;
    const box = unionOf(lattices);
    const band = bandOf(stencil);
    this.matrix = new BlockMatrix(heap, box, lattices.length, blocks);
    this.multigrid = new BlockMultigrid(heap, stencil, box);
    this.krylov = new BlockKrylov(heap, this.matrix, Math.max(1, Math.min(...lattices.map(pointsOf))));
    this.factorsFit = 24 * band * lattices.length * pointsOf(box) <= MAX_FACTOR_BYTES;
    const budget = this.factorsFit ? PATIENCE + Math.ceil(band ** 2 / 100) : MAX_ITERATIONS;
    this.tries = [...TRIES, { boost: 1, budget: Math.min(budget, MAX_ITERATIONS) }];
  }

  update(): void {
    this.multigrid.update();
  }

  reset(): void {
    this.multigrid.reset();
    this.lost = 0;
    this.wait = 2;
    this.factored = false;
  }

  solve(
    shift: number,
    b: readonly Float64Array[],
    x: readonly Float64Array[],
    tolerances: Float64Array,
  ): LinearOutcome {
    const { krylov, outcome } = this;
    const excess = krylov.excess(b, tolerances);
    outcome.iterations = 0;
    outcome.converged = excess <= 1;
    if (outcome.converged || !Number.isFinite(excess)) {
      for (const part of x) part.fill(0);
      return outcome;
    }
    const attempt: Attempt = (preconditioner, budget) => {
      const tried = krylov.solve(shift, b, tolerances, preconditioner, budget);
      outcome.iterations += tried.iterations;
      return tried.converged;
    };
    this.reconsider(shift);
    outcome.converged = this.withMultigrid(shift, attempt) || this.withFactors(shift, tolerances, attempt);
    for (const [u, part] of this.matrix.parts(krylov.x).entries()) x[u].set(part);
    if (!outcome.converged) this.reset();
    return outcome;
  }

  private reconsider(shift: number): void {
    if (this.lost === 0) return;
    const isDue = ++this.waited > this.wait;
    if (isDue) this.wait *= RETRY;
    if (isDue || shift > RETRY * this.lostShift || this.lostShift > RETRY * shift) this.lost = 0;
  }

  private withMultigrid(shift: number, attempt: Attempt): boolean {
    for (; this.lost < this.tries.length; this.lost++) {
      const { boost, budget } = this.tries[this.lost];
      const cycle: BlockPreconditioner = (r, out, sizes) =>
        this.multigrid.apply(boost * shift, r.byteOffset, out.byteOffset, sizes);
      if (attempt(cycle, budget)) return true;
      this.lostShift = shift;
      this.waited = 0;
    }
    return false;
  }

  private withFactors(shift: number, sizes: Float64Array, attempt: Attempt): boolean {
    if (!this.factorsFit) return false;
    this.factors ??= new BandedFactors(this.heap, this.stencil);
    const { factors, matrix } = this;
    const substitute: BlockPreconditioner = (r, out) =>
      factors.solve(matrix.parts(r), matrix.parts(out.fill(0)));
    if (this.factored && attempt(substitute, REFINEMENTS)) return true;
    factors.factor(shift, sizes);
    this.factored = true;
    return attempt(substitute, REFINEMENTS);
  }
}
