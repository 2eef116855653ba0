import type { Heap } from "../../../expr/heap.js";
import { type Triple, triple } from "../../../expr/kernel/variables.js";
import { planCoarsening } from "./coarsening.js";
import { Level } from "./level.js";
import { LEAST_SINK, type Preconditioner, rowFactors, type StencilMatrix } from "./matrix.js";
import { cellWidths } from "./widths.js";

/** A level whose weights make up no more of any diagonal than this is solved by its sweeps alone. */
const DOMINATED = 0.7;
/** The levels are rebuilt when a row of the stencil has moved by this share, or the shift by this factor. */
const STENCIL_DRIFT = 0.2;
const SHIFT_DRIFT = 1e3;

/** The coarsening of one axis. */
interface Move {
  readonly axis: number;
  readonly kept: readonly number[];
  /** The weakest axis' share of the weights, among those coarsened before the next sweeps. 0 skips them. */
  readonly share: number;
}

/** What the level of one point does in place of a move. */
const LAST: Move = { axis: -1, kept: [], share: 1 };

interface Stage extends Move {
  readonly level: Level;
  readonly dampings: number[];
}

/**
 * A cycle that coarsens one axis at a time, with interpolation taken from the matrix, as in Ashby and Falgout's
 * PFMG. It departs from that in merging only the thinnest cells, in working in single precision, and in smoothing
 * with Chebyshev-weighted Jacobi sweeps; the last two fill the SIMD lanes. All four sweeps come after the coarse
 * correction, since a time step's residual is smooth to begin with. The levels keep their mass apart, so a new
 * shift costs only new diagonals.
 */
export class Multigrid implements Preconditioner {
  /** By depth; those beyond the stages are kept for their storage. */
  private readonly levels: Level[] = [];
  private moves: Move[] = [];
  private stages: Stage[] = [];
  private coarsest = 0;
  private updated = false;
  private builtShift = Number.NaN;
  private preparedShift = Number.NaN;
  /** The factor on all rows that brings them into single precision's range. */
  private scale = 1;
  /** About the size of the finest mass. */
  private mass = 1;

  constructor(
    private readonly heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {}

  /** Says that the stencil's values have changed. */
  update(): void {
    this.updated = true;
  }

  reset(): void {
    this.builtShift = Number.NaN;
  }

  prepare(): void {
    const { kernels, shift, stencil } = this.matrix;
    if (this.isStale()) this.build();
    this.updated = false;
    if (shift === this.preparedShift) return;
    this.preparedShift = shift;
    for (this.coarsest = 0; ; this.coarsest++) {
      if (this.coarsest === this.stages.length) this.coarsen();
      const { level, axis, share, dampings } = this.stages[this.coarsest];
      if (share === 0) continue;
      const coupling = kernels.setShift(level.record, shift / this.builtShift, LEAST_SINK);
      const last = axis < 0 || !(coupling > DOMINATED);
      // Advection makes the eigenvalues complex, and a polynomial of higher degree would amplify those.
      chebyshev(dampings, stencil.symmetriser ? 4 : 1, 1 - coupling * (last ? 1 : 1 - share), 1 + coupling);
      if (last) return;
    }
  }

  apply(r: Float64Array, out: Float64Array, size: number): void {
    const { kernels, box } = this.matrix;
    const { level } = this.stages[0];
    kernels.toSingle(box, r.byteOffset, 1 / (size * this.mass), level.record);
    this.cycle(0);
    kernels.fromSingle(level.record, level.x, (size * this.mass) / this.builtShift, box, out.byteOffset);
  }

  /** From a stage's b to its x. */
  private cycle(depth: number): void {
    const { kernels } = this.matrix;
    const { level, axis, share, dampings } = this.stages[depth];
    const { record, x, spare } = level;
    if (depth === this.coarsest) kernels.relaxFromZero(record, spare, dampings[0]);
    else {
      const coarse = this.stages[depth + 1].level;
      kernels.restrict(record, coarse.record, axis);
      this.cycle(depth + 1);
      kernels.prolong(record, coarse.record, axis, coarse.x, x);
      if (share === 0) return;
      kernels.relax(record, x, spare, dampings[0]);
    }
    kernels.relax(record, spare, x, dampings[1]);
    kernels.relax(record, x, spare, dampings[2]);
    kernels.relax(record, spare, x, dampings[3]);
  }

  private isStale(): boolean {
    const { kernels, box, jacobian, shift } = this.matrix;
    if (!(shift < SHIFT_DRIFT * this.builtShift && this.builtShift < SHIFT_DRIFT * shift)) return true;
    if (!this.updated) return false;
    return (
      kernels.hasDrifted(
        box,
        jacobian,
        this.builtShift,
        this.scale,
        this.stages[0].level.record,
        STENCIL_DRIFT,
      ) === 1
    );
  }

  private build(): void {
    const { kernels, box, jacobian, shift, lattice, stencil } = this.matrix;
    const { counts, strides, start } = lattice;
    const middle = counts.reduce((at, count, axis) => at + (count >> 1) * strides[axis], start);
    const diagonal = stencil.neighbours.reduce((sum, { weights }) => sum + Math.abs(weights[middle]), shift);
    this.scale = 1 / (diagonal * (rowFactors(stencil)?.[middle] ?? 1));
    this.mass = shift / diagonal;
    this.builtShift = shift;
    this.preparedShift = Number.NaN;
    this.stages = [];
    this.moves = planCoarsening(cellWidths(lattice, [stencil]), lattice.periodic, false).flatMap(
      (step, i, steps) =>
        step.kept
          .map((kept, axis) => ({ axis, kept }))
          .filter(({ axis, kept }) => kept.length < (i > 0 ? steps[i - 1].kept[axis].length : counts[axis]))
          .map((move, order) => ({ ...move, share: order === 0 ? step.share : 0 })),
    );
    kernels.loadFinest(box, jacobian, shift, this.scale, this.addStage(counts).record);
  }

  private coarsen(): void {
    const { kernels, stencil } = this.matrix;
    const { level: fine, axis, kept } = this.stages[this.stages.length - 1];
    const coarse = this.addStage(triple((a) => (a === axis ? kept.length : fine.counts[a])));
    fine.keep(axis, kept);
    kernels.coarsen(fine.record, coarse.record, axis);
    for (let other = 0; stencil.symmetriser && other < 3; other++) {
      if (other !== axis && coarse.counts[other] > 1) kernels.symmetrise(coarse.record, other);
    }
  }

  private addStage(counts: Triple): Level {
    const depth = this.stages.length;
    const move = this.moves[depth] ?? LAST;
    const level = new Level(this.heap, this.matrix.lattice, counts, move.share > 0, this.levels[depth]);
    this.levels[depth] = level;
    this.stages.push({ ...move, level, dampings: [1, 1, 1, 1] });
    return level;
  }
}

/** Fills `dampings` with the inverse roots of the Chebyshev polynomial on [low, high], over and over. */
function chebyshev(dampings: number[], degree: number, low: number, high: number): void {
  for (let i = 0; i < dampings.length; i++) {
    dampings[i] = 2 / (high + low + (high - low) * Math.cos((Math.PI * (i + 0.5)) / degree));
  }
}
