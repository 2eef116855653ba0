import type { Heap } from "../../../expr/heap.js";
import type { Lattice, Stencil } from "../stencil.js";
import { boxFields, type Kernels, linkKernels, writeRecord } from "./kernels.js";

/** An x this much larger than b / shift is round-off's answer to a singular matrix. */
export const SINGULAR = 1e8;

type Neighbour = Stencil["neighbours"][number];

/** The neighbour one step along `axis`, on the side -1 or 1. */
export function axisNeighbour(stencil: Stencil, axis: number, side: number): Neighbour {
  const found = stencil.neighbours.find(({ offset }) =>
    offset.every((step, a) => step === (a === axis ? side : 0)),
  );
  if (!found) throw new Error(`The stencil lacks a neighbour on axis ${axis}.`);
  return found;
}

/** The factors that turn the rows back into balances over their nodes' volumes. */
export function rowFactors({ symmetriser, rowWeights }: Stencil): Float64Array | undefined {
  return symmetriser ?? rowWeights;
}

/** `shift I - J` in two or three dimensions, on vectors that are 0 outside the box. */
export class StencilMatrix {
  shift = 0;
  readonly kernels: Kernels;
  readonly unknowns: number;
  /** The kernels' records of the lattice and of the stencil. */
  readonly box: number;
  readonly jacobian: number;

  constructor(
    heap: Heap,
    readonly lattice: Lattice,
    readonly stencil: Stencil,
  ) {
    const { counts, strides, dimensions } = lattice;
    const onAxes = [2, 1, 0]
      .slice(0, dimensions)
      .flatMap((axis) => [axisNeighbour(stencil, axis, -1), axisNeighbour(stencil, axis, 1)]);
    const neighbours = [...new Set([...onAxes, ...stencil.neighbours])];
    this.kernels = linkKernels(heap);
    this.unknowns = counts[0] * counts[1] * counts[2];
    this.box = writeRecord(heap, boxFields(lattice, 8));
    this.jacobian = writeRecord(heap, [
      stencil.rowSum.byteOffset,
      rowFactors(stencil)?.byteOffset ?? 0,
      neighbours.length,
      ...neighbours.flatMap(({ offset: [i, j, k], weights }) => [
        weights.byteOffset,
        8 * (i * strides[0] + j * strides[1] + k),
      ]),
    ]);
  }

  rms(v: Float64Array): number {
    return Math.sqrt(this.kernels.dot(this.lattice.length, v.byteOffset, v.byteOffset) / this.unknowns);
  }

  /** Writes to the periodic halo of `v`. With `measure`, returns v . out under the symmetriser. */
  apply(v: Float64Array, out: Float64Array, measure: 0 | 1 = 0): number {
    this.kernels.wrap(this.box, v.byteOffset);
    return this.kernels.applyStencil(
      this.box,
      this.jacobian,
      this.shift,
      v.byteOffset,
      out.byteOffset,
      measure,
    );
  }
}

/** Where growth cancels the shift, a preconditioner keeps this much of the shift, so as not to be singular. */
export const LEAST_SINK = 1e-2;

/** An approximate inverse of a `StencilMatrix`. It need not be exactly linear. */
export interface Preconditioner {
  /** Gets ready for the matrix's present shift. */
  prepare(): void;
  /** Writes `out`, and only zeros outside the box. `size` is about the root mean square of `r`. */
  apply(r: Float64Array, out: Float64Array, size: number): void;
}
