import type { Heap } from "../../../expr/heap.js";
import type { Step } from "../linear/coarsening.js";
import type { Pointer } from "../linear/kernels.js";
import { axisWeights } from "../linear/widths.js";
import type { AxisView } from "./axis-maps.js";
import type { BlockMatrix } from "./matrix.js";
import { PointFactors } from "./point-factors.js";
import { Transfer } from "./transfer.js";

/** Jacobi's best damping for the short waves of a Laplacian. */
const DAMPING = 0.8;
const SWEEPS = 2;
/** Sweeps that leave no more than this share of the residual need no coarser level. */
const ENOUGH = 0.1;

/**
 * A level of multigrid for a system, and through it all coarser ones, which are built when a cycle first needs
 * them. Its sweeps relax all the unknowns of a point together, so stiff reactions, cross-diffusion and the two
 * halves of a fourth-order equation need no treatment of their own.
 */
export class BlockLevel {
  private readonly factors: PointFactors;
  private readonly r: Float64Array;
  private coarser: { transfer: Transfer; level: BlockLevel; b: Float64Array; x: Pointer } | undefined;
  private factoredShift = Number.NaN;
  private passedDown = false;

  constructor(
    private readonly heap: Heap,
    private readonly matrix: BlockMatrix,
    private readonly rowWeights: readonly Float64Array[],
    private readonly views: readonly AxisView[][],
    private readonly steps: readonly Step[],
  ) {
    this.factors = new PointFactors(heap, matrix);
    this.r = heap.floats(matrix.length);
  }

  /** Says that the matrix's values have changed. */
  update(): void {
    this.factoredShift = Number.NaN;
    this.passedDown = false;
  }

  /** A V-cycle from x = 0. `sizes` are the sizes of the unknowns' residuals. */
  cycle(shift: number, b: Pointer, x: Pointer, sizes: Float64Array): void {
    const { matrix, factors } = this;
    const { kernels, length } = matrix;
    const r = this.r.byteOffset;
    if (shift !== this.factoredShift) factors.factor(shift);
    this.factoredShift = shift;
    const single = this.steps.length === 0;
    kernels.combine(length, x, single ? 1 : DAMPING, b, 0, b);
    factors.solve(x);
    if (single) return;

    for (let sweep = 1; sweep < SWEEPS; sweep++) this.relax(shift, b, x);
    matrix.addApplied(shift, -1, x, b, r);
    if (!(matrix.squares(r, sizes) > ENOUGH ** 2 * matrix.squares(b, sizes))) {
      this.correct(x);
      return;
    }
    const coarser = this.coarser ?? this.coarsen();
    if (!this.passedDown) {
      coarser.transfer.load();
      coarser.level.upwind();
      coarser.level.update();
      this.passedDown = true;
    }
    coarser.b.fill(0);
    coarser.transfer.restrict(r, coarser.b.byteOffset);
    coarser.level.cycle(shift, coarser.b.byteOffset, coarser.x, sizes);
    coarser.transfer.prolong(coarser.x, x);
    for (let sweep = 0; sweep < SWEEPS; sweep++) this.relax(shift, b, x);
  }

  private relax(shift: number, b: Pointer, x: Pointer): void {
    this.matrix.addApplied(shift, -1, x, b, this.r.byteOffset);
    this.correct(x);
  }

  private correct(x: Pointer): void {
    const { kernels, length } = this.matrix;
    this.factors.solve(this.r.byteOffset);
    kernels.combine(length, x, 1, x, DAMPING, this.r.byteOffset);
  }

  private upwind(): void {
    const { kernels, box } = this.matrix;
    for (const block of this.matrix.blocks) {
      if (block.row !== block.column) continue;
      for (const [lower, upper] of axisWeights(block).filter((pair) => pair.length > 0))
        kernels.upwind(box.length, lower.byteOffset, upper.byteOffset, lower.byteOffset, upper.byteOffset);
    }
  }

  private coarsen(): NonNullable<BlockLevel["coarser"]> {
    const { heap } = this;
    const transfer = new Transfer(heap, this.matrix, this.rowWeights, this.views, this.steps[0].kept);
    const { coarse, coarseWeights, coarseViews } = transfer;
    const level = new BlockLevel(heap, coarse, coarseWeights, coarseViews, this.steps.slice(1));
    this.coarser = {
      transfer,
      level,
      b: heap.floats(coarse.length),
      x: heap.floats(coarse.length).byteOffset,
    };
    return this.coarser;
  }
}
