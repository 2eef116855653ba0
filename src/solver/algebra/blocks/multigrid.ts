import type { Heap } from "../../../expr/heap.js";
import { planCoarsening } from "../linear/coarsening.js";
import type { Pointer } from "../linear/kernels.js";
import { cornerOf } from "../linear/lattices.js";
import { axisWeights, cellResistances, cellWidths } from "../linear/widths.js";
import type { BlockStencil, Lattice } from "../stencil.js";
import type { AxisView } from "./axis-maps.js";
import { BlockLevel } from "./level.js";
import { BlockMatrix } from "./matrix.js";

/** Multigrid for a system. Its finest level reads the stencil in place, but for each unknown's own drift, upwinded. */
export class BlockMultigrid {
  private readonly matrix: BlockMatrix;
  /** By each array of weights that is upwinded: its copy. */
  private readonly copies = new Map<Float64Array, Float64Array>();
  private readonly pairs: Float64Array[][];
  /** By what they were built for, since the heap cannot take them back. */
  private readonly hierarchies = new Map<string, BlockLevel>();
  private finest: BlockLevel | undefined;
  private updated = true;

  constructor(
    private readonly heap: Heap,
    private readonly stencil: BlockStencil,
    box: Lattice,
  ) {
    this.pairs = stencil.blocks
      .filter(({ row, column }) => row === column)
      .flatMap(axisWeights)
      .filter((pair) => pair.length > 0);
    const upwinded = this.pairs.flat();
    const copyOf = (weights: Float64Array): Float64Array => {
      const copy = this.copies.get(weights) ?? heap.floats(box.length);
      this.copies.set(weights, copy);
      return copy;
    };
    const blocks = stencil.blocks.map((block) => ({
      ...block,
      neighbours: block.neighbours.map(({ offset, weights }) => ({
        offset,
        weights: upwinded.includes(weights) ? copyOf(weights) : weights,
      })),
    }));
    this.matrix = new BlockMatrix(heap, box, stencil.lattices.length, blocks);
  }

  update(): void {
    this.updated = true;
  }

  reset(): void {
    this.updated = true;
    this.finest = undefined;
  }

  apply(shift: number, r: Pointer, out: Pointer, sizes: Float64Array): void {
    const { kernels, box } = this.matrix;
    this.finest ??= this.build();
    if (this.updated) {
      for (const pair of this.pairs) {
        const [lower, upper] = pair.map((weights) => this.copies.get(weights)?.byteOffset ?? 0);
        kernels.upwind(box.length, lower, upper, pair[0].byteOffset, pair[1].byteOffset);
      }
      this.finest.update();
      this.updated = false;
    }
    this.finest.cycle(shift, r, out, sizes);
  }

  private build(): BlockLevel {
    const { heap, matrix, stencil } = this;
    const { box } = matrix;
    const diffusing = stencil.blocks.filter(({ neighbours }) => neighbours.length > 0);
    const corner = cornerOf(box);
    const shared = cellResistances(box, diffusing, stencil.rowWeights);
    const views = stencil.lattices.map((lattice, u) => {
      const own = diffusing.filter(({ row, column }) => row === u && column === u);
      const resistances = own.length > 0 ? cellResistances(box, own, stencil.rowWeights) : shared;
      return cornerOf(lattice).map(
        (from, axis): AxisView => ({
          periodic: box.periodic[axis],
          given: [from > corner[axis], from + lattice.counts[axis] < corner[axis] + box.counts[axis]],
          resistances: resistances[axis],
        }),
      );
    });
    const steps = planCoarsening(cellWidths(box, diffusing), box.periodic, true);
    const key = JSON.stringify([views, steps]);
    const finest =
      this.hierarchies.get(key) ?? new BlockLevel(heap, matrix, stencil.rowWeights, views, steps);
    this.hierarchies.set(key, finest);
    return finest;
  }
}
