import type { Heap } from "../../../expr/heap.js";
import { type Triple, triple } from "../../../expr/kernel/variables.js";
import type { Step } from "../linear/coarsening.js";
import type { Pointer } from "../linear/kernels.js";
import { distance } from "../linear/lattices.js";
import type { Block, Lattice } from "../stencil.js";
import { AxisMaps, type AxisView } from "./axis-maps.js";
import { BlockMatrix } from "./matrix.js";

/** What one fine array adds to one coarse array of an equation's. */
interface Contribution {
  readonly row: number;
  readonly maps: Triple;
  readonly source: Float64Array;
  readonly target: Float64Array;
}

/**
 * The passage between a grid and the next coarser one. The coarse matrix is Galerkin's along each axis and lumped
 * across it, so it has only the neighbours on the axes. Its rows are again divided by their weights.
 */
export class Transfer {
  readonly coarse: BlockMatrix;
  readonly coarseWeights: Float64Array[];
  /** By unknown and axis, as are `axes`. */
  readonly coarseViews: AxisView[][];
  private readonly inverseWeights: Pointer[];
  private readonly axes: AxisMaps[][];
  private readonly restrictions: Triple[];
  private readonly interpolations: Triple[];
  private readonly contributions: Contribution[] = [];
  private readonly line: Pointer;

  constructor(
    private readonly heap: Heap,
    private readonly fine: BlockMatrix,
    private readonly fineWeights: readonly Float64Array[],
    views: readonly AxisView[][],
    kept: Step["kept"],
  ) {
    const box = boxOf(
      fine.box,
      triple((axis) => kept[axis].length),
    );
    this.axes = views.map((own) => own.map((view, axis) => new AxisMaps(heap, view, kept[axis])));
    this.restrictions = this.axes.map((own) => triple((axis) => own[axis].restriction));
    this.interpolations = this.axes.map((own) => triple((axis) => own[axis].interpolation));
    this.coarseViews = this.axes.map((own) => own.map((maps) => maps.coarse));
    this.coarseWeights = views.map(() => heap.floats(box.length));
    this.inverseWeights = views.map(() => heap.floats(box.length).byteOffset);
    this.line = heap.floats(fine.box.counts[2]).byteOffset;
    const blocks = fine.blocks.map((block) => this.coarseBlock(block, box));
    this.coarse = new BlockMatrix(heap, box, fine.unknowns, blocks);
  }

  /** Computes the coarse matrix from the fine one's present values. */
  load(): void {
    const { fine, coarse, fineWeights, inverseWeights } = this;
    this.coarseWeights.forEach((weights, u) => {
      weights.fill(0);
      this.move(fine, coarse, this.restrictions[u], fineWeights[u].byteOffset, 0, 0, weights.byteOffset);
      coarse.kernels.reciprocal(weights.length, inverseWeights[u], weights.byteOffset, 1);
    });
    for (const { rowSum, neighbours } of coarse.blocks) {
      rowSum.fill(0);
      for (const { weights } of neighbours) weights.fill(0);
    }
    for (const { row, maps, source, target } of this.contributions)
      this.average(row, maps, source.byteOffset, target.byteOffset);
  }

  /** Adds the averages of a fine residual to a coarse vector. */
  restrict(r: Pointer, b: Pointer): void {
    const { fine, coarse } = this;
    for (let u = 0; u < fine.unknowns; u++)
      this.average(u, this.restrictions[u], fine.part(r, u), coarse.part(b, u));
  }

  /** Adds a coarse correction to a fine vector. */
  prolong(correction: Pointer, x: Pointer): void {
    const { fine, coarse } = this;
    for (let u = 0; u < fine.unknowns; u++)
      this.move(coarse, fine, this.interpolations[u], coarse.part(correction, u), 0, 0, fine.part(x, u));
  }

  private average(row: number, maps: Triple, source: Pointer, out: Pointer): void {
    this.move(
      this.fine,
      this.coarse,
      maps,
      source,
      this.fineWeights[row].byteOffset,
      this.inverseWeights[row],
      out,
    );
  }

  private move(
    from: BlockMatrix,
    to: BlockMatrix,
    maps: Triple,
    source: Pointer,
    before: Pointer,
    after: Pointer,
    out: Pointer,
  ): void {
    if (maps.includes(0)) return;
    from.kernels.transfer(
      from.record,
      to.record,
      maps[0],
      maps[1],
      maps[2],
      source,
      before,
      after,
      out,
      this.line,
    );
  }

  private coarseBlock({ row, column, rowSum, neighbours }: Block, box: Lattice): Block {
    const { heap, axes } = this;
    const add = (source: Float64Array, target: Float64Array, axis = -1, map = 0): void => {
      const maps = triple((a) => (a === axis ? map : this.restrictions[row][a]));
      this.contributions.push({ row, maps, source, target });
    };
    const coarseSum = heap.floats(box.length);
    add(rowSum, coarseSum);
    const coarseNeighbours = axes[row].flatMap((maps, axis) => {
      const along = neighbours.filter(({ offset }) =>
        offset.every((step, a) => (step !== 0) === (a === axis)),
      );
      for (const { offset, weights } of maps.collapses ? along : [])
        add(weights, coarseSum, axis, maps.rowSum(axes[column][axis], offset[axis]));
      if (along.length === 0 || maps.collapses) return [];
      return [-1, 1].map((side) => {
        const target = heap.floats(box.length);
        for (const { offset, weights } of along)
          add(weights, target, axis, maps.weights(axes[column][axis], offset[axis], side));
        return { offset: triple((a) => (a === axis ? side : 0)), weights: target };
      });
    });
    return { row, column, rowSum: coarseSum, neighbours: coarseNeighbours };
  }
}

/** A box like `fine` with other counts, and a halo of 1. */
function boxOf(fine: Lattice, counts: Triple): Lattice {
  const plane = (counts[1] + 2) * (counts[2] + 2);
  const solid = fine.dimensions === 3;
  const strides: Triple = [solid ? plane : 0, counts[2] + 2, 1];
  const box = { ...fine, counts, strides, length: solid ? plane * (counts[0] + 2) : plane };
  return { ...box, start: distance(box, [1, 1, 1]) };
}
