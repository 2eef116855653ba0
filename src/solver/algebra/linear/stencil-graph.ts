import type { Heap } from "../../../expr/heap.js";
import { Graph } from "./graph.js";
import { axisNeighbour, LEAST_SINK, rowFactors, type StencilMatrix } from "./matrix.js";

/**
 * The M-matrix nearest to a `StencilMatrix`: rows times their factors, advection upwinded, mixed derivatives
 * dropped and a negative sink mirrored. Its nodes are the lattice's entries; those outside the box are empty.
 */
export class StencilGraph extends Graph {
  /** The factor on each row. */
  readonly scales: Float64Array;
  /** Lower, then upper, for each axis in use. */
  private readonly sides: Float64Array[];
  private readonly index = [0, 0, 0];

  constructor(
    heap: Heap,
    private readonly matrix: StencilMatrix,
  ) {
    const { length, dimensions } = matrix.lattice;
    super(heap, length, 2 * dimensions * matrix.unknowns);
    this.nodes = length;
    this.scales = heap.floats(length);
    this.sides = [0, 1, 2]
      .slice(-dimensions)
      .flatMap((axis) => [-1, 1].map((side) => axisNeighbour(matrix.stencil, axis, side).weights));
  }

  /** Reads the matrix again. Returns the largest relative change in a row's weights or in its sink. */
  load(): number {
    const { index, bounds } = this;
    const { counts, strides, start } = this.matrix.lattice;
    let change = 0;
    let next = 0;
    for (index[0] = 0; index[0] < counts[0]; index[0]++) {
      for (index[1] = 0; index[1] < counts[1]; index[1]++) {
        const row = start + index[0] * strides[0] + index[1] * strides[1];
        bounds.fill(bounds[2 * next], 2 * next, 2 * row + 1);
        for (index[2] = 0; index[2] < counts[2]; index[2]++)
          change = Math.max(change, this.loadRow(row + index[2]));
        next = row + counts[2];
      }
    }
    bounds.fill(bounds[2 * next], 2 * next);
    return change;
  }

  /** Loads the row of node p, which lies at `index`. Returns its relative change. */
  private loadRow(p: number): number {
    const { bounds, targets, weights, sides, index } = this;
    const { lattice, stencil, shift } = this.matrix;
    const scale = rowFactors(stencil)?.[p] ?? 1;
    let sink = scale * Math.max(Math.abs(shift - stencil.rowSum[p]), LEAST_SINK * shift);
    let earlier = bounds[2 * p];
    let later = earlier + sides.length;
    let coupling = 0;
    let moved = 0;
    bounds[2 * p + 2] = later;
    for (let m = 0; m < sides.length; m++) {
      const axis = 3 - lattice.dimensions + (m >> 1);
      const side = 2 * (m & 1) - 1;
      const count = lattice.counts[axis];
      const beyond = index[axis] + side < 0 || index[axis] + side === count;
      let target = p + side * (beyond ? 1 - count : 1) * lattice.strides[axis];
      let weight = scale * (sides[m][p] - Math.min(0, sides[m][p], sides[m ^ 1][p]));
      if (beyond && !lattice.periodic[axis]) {
        sink += weight;
        weight = 0;
        target = p;
      }
      const e = target < p ? earlier++ : --later;
      moved += Math.abs(weight - weights[e]);
      coupling += weight;
      targets[e] = target;
      weights[e] = weight;
    }
    const change = Math.max(
      moved / (sink + coupling),
      Math.abs(sink - this.sink[p]) / Math.min(sink, this.sink[p]),
    );
    bounds[2 * p + 1] = later;
    this.scales[p] = scale;
    this.sink[p] = sink;
    this.inverseDiagonal[p] = 1 / (sink + coupling);
    return change;
  }
}
