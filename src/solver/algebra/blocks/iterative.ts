import type { Heap } from "../../../expr/heap.js";
import { BandedFactors, bandOf } from "../linear/banded.js";
import { MAX_FACTOR_BYTES } from "../linear/direct.js";
import { createGmres, type Gmres, MAX_ITERATIONS, ROUND_OFF } from "../linear/gmres.js";
import type { Pointer } from "../linear/kernels.js";
import { unionOf } from "../linear/lattices.js";
import type { BlockSolver, BlockStencil, Lattice, LinearOutcome } from "../stencil.js";
import { BlockMatrix } from "./matrix.js";
import { BlockMultigrid } from "./multigrid.js";

/** Multigrid gets this many iterations beyond what factoring would cost, since factors take much memory. */
const PATIENCE = 100;
/** Factors of this or an earlier matrix get this many. */
const REFINEMENTS = 30;
/**
 * Multigrid's tries before its long one. Where long steps leave a wavelength almost undamped, as in
 * Swift-Hohenberg, the sweeps diverge on the grid that barely resolves it. A cycle with a larger shift does not.
 */
const TRIES = [
  { boost: 1, budget: 60 },
  { boost: 5, budget: 100 },
  { boost: 25, budget: 200 },
];
/** The tries start again from the first once the shift has grown by this factor. */
const RETRY_SHIFT = 4;

const pointsOf = ({ counts }: Lattice): number => counts[0] * counts[1] * counts[2];

/**
 * The solver of a system in two and three dimensions: GMRES with multigrid, and with the matrix's own factors as
 * the last resort. GMRES sees each equation in units of its tolerance.
 */
export class IterativeBlockSolver implements BlockSolver {
  private readonly matrix: BlockMatrix;
  private readonly multigrid: BlockMultigrid;
  private readonly gmres: Gmres;
  private readonly b: Float64Array;
  private readonly x: Float64Array;
  private readonly unscaled: Float64Array;
  private readonly sizes: Float64Array;
  private readonly fewestPoints: number;
  private readonly factorsFit: boolean;
  private readonly tries: typeof TRIES;
  private readonly outcome: LinearOutcome = { converged: false, iterations: 0 };
  private factors: BandedFactors | undefined;
  /** The preconditioner, if it is not multigrid. */
  private factored: BandedFactors | undefined;
  /** How many tries have failed, and the shift at which the last did. */
  private lost = 0;
  private lostShift = 0;
  private shift = 0;

  constructor(
    private readonly heap: Heap,
    private readonly stencil: BlockStencil,
  ) {
    const { lattices, blocks } = stencil;
    const box = unionOf(lattices);
    const matrix = new BlockMatrix(heap, box, lattices.length, blocks);
    const band = bandOf(stencil);
    this.matrix = matrix;
    this.multigrid = new BlockMultigrid(heap, stencil, box);
    this.b = heap.floats(matrix.length);
    this.x = heap.floats(matrix.length);
    this.unscaled = heap.floats(matrix.length);
    this.sizes = new Float64Array(lattices.length);
    this.fewestPoints = Math.max(1, Math.min(...lattices.map(pointsOf)));
    this.factorsFit = 24 * band * lattices.length * pointsOf(box) <= MAX_FACTOR_BYTES;
    const budget = this.factorsFit ? PATIENCE + Math.ceil(band ** 2 / 100) : MAX_ITERATIONS;
    this.tries = [...TRIES, { boost: 1, budget: Math.min(budget, MAX_ITERATIONS) }];
    this.gmres = createGmres(heap, matrix.length, {
      apply: (v, out) => {
        out.fill(0);
        matrix.addApplied(this.shift, 1, v.byteOffset, out.byteOffset, out.byteOffset);
        this.scale(out.byteOffset, out.byteOffset, -1);
      },
      precondition: (r, out) => this.precondition(r, out),
    });
  }

  update(): void {
    this.multigrid.update();
  }

  reset(): void {
    this.multigrid.reset();
    this.lost = 0;
  }

  solve(
    shift: number,
    b: readonly Float64Array[],
    x: readonly Float64Array[],
    tolerances: Float64Array,
  ): LinearOutcome {
    const { matrix, outcome, sizes } = this;
    const { kernels } = matrix;
    const n = matrix.box.length;
    this.shift = shift;
    b.forEach(({ byteOffset: from }, u) => {
      sizes[u] = Math.max(tolerances[u], ROUND_OFF * Math.sqrt(kernels.dot(n, from, from) / n));
      kernels.combine(n, matrix.part(this.b.byteOffset, u), 1 / sizes[u], from, 0, from);
    });
    outcome.iterations = 0;
    if (shift > RETRY_SHIFT * this.lostShift) this.lost = 0;
    outcome.converged = sizes.every(Number.isFinite) && (this.withMultigrid() || this.withFactors());
    for (const [u, part] of this.parts(this.x).entries()) x[u].set(part);
    if (!outcome.converged) this.reset();
    return outcome;
  }

  private withMultigrid(): boolean {
    for (; this.lost < this.tries.length; this.lost++) {
      this.factored = undefined;
      if (this.attempt(this.tries[this.lost].budget)) return true;
      this.lostShift = this.shift;
    }
    return false;
  }

  private withFactors(): boolean {
    if (!this.factorsFit) return false;
    if (this.factored && this.attempt(REFINEMENTS)) return true;
    this.factors ??= new BandedFactors(this.heap, this.stencil);
    this.factors.factor(this.shift, this.sizes);
    this.factored = this.factors;
    return this.attempt(REFINEMENTS);
  }

  private attempt(budget: number): boolean {
    const tried = this.gmres.solve(this.b, this.x, Math.sqrt(this.fewestPoints / this.b.length), budget);
    this.outcome.iterations += tried.iterations;
    return tried.converged;
  }

  private precondition(r: Float64Array, out: Float64Array): void {
    const { unscaled } = this;
    this.scale(r.byteOffset, unscaled.byteOffset, 1);
    if (this.factored) this.factored.solve(this.parts(unscaled), this.parts(out.fill(0)));
    else
      this.multigrid.apply(
        this.tries[this.lost].boost * this.shift,
        unscaled.byteOffset,
        out.byteOffset,
        this.sizes,
      );
  }

  /** Multiplies each unknown by a power of its size. */
  private scale(v: Pointer, out: Pointer, power: 1 | -1): void {
    const { matrix } = this;
    for (let u = 0; u < matrix.unknowns; u++) {
      const from = matrix.part(v, u);
      matrix.kernels.combine(matrix.box.length, matrix.part(out, u), this.sizes[u] ** power, from, 0, from);
    }
  }

  private parts(v: Float64Array): Float64Array[] {
    const { matrix } = this;
    return this.stencil.lattices.map(
      (_, u) => new Float64Array(v.buffer, matrix.part(v.byteOffset, u), matrix.box.length),
    );
  }
}
