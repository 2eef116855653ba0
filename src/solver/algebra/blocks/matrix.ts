import type { Heap } from "../../../expr/heap.js";
import { boxFields, type Pointer, writeRecord } from "../linear/kernels.js";
import { distance } from "../linear/lattices.js";
import type { Block, Lattice } from "../stencil.js";
import { type BlockKernels, linkBlockKernels } from "./kernels.js";

const SAMPLES = 256;
/** Its multiples spread evenly, and fall in step with no row's length. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/**
 * `shift I - J` for a system in two or three dimensions. A vector is one array that holds each unknown's in turn,
 * with room between them for a reach of two nodes. An unknown is 0 wherever it has no equation.
 */
export class BlockMatrix {
  readonly kernels: BlockKernels;
  /** The kernels' record of the box. */
  readonly record: Pointer;
  /** Of a vector. */
  readonly length: number;
  private readonly margin: number;
  private readonly pitch: number;
  /** By row. */
  private readonly terms: { column: number; record: Pointer }[][];

  constructor(
    heap: Heap,
    readonly box: Lattice,
    readonly unknowns: number,
    readonly blocks: readonly Block[],
  ) {
    this.kernels = linkBlockKernels(heap);
    this.record = writeRecord(heap, boxFields(box, 8));
    this.margin = 2 * Math.ceil(Math.max(...box.strides) / 2);
    this.pitch = this.margin + 2 * Math.ceil(box.length / 2);
    this.length = this.margin + unknowns * this.pitch;
    this.terms = Array.from({ length: unknowns }, () => []);
    const usual = [-8, 8, -8 * box.strides[1], 8 * box.strides[1]];
    for (const { row, column, rowSum, neighbours } of blocks) {
      const fields = neighbours.map(({ offset, weights }) => [weights.byteOffset, 8 * distance(box, offset)]);
      const rank = ([, bytes]: number[]): number =>
        usual.includes(bytes) ? usual.indexOf(bytes) : usual.length;
      fields.sort((a, b) => rank(a) - rank(b));
      // The kernel takes neighbours in pairs, and one that is the point itself adds nothing.
      if (fields.length % 2 === 1) fields.push([rowSum.byteOffset, 0]);
      const record = writeRecord(heap, [rowSum.byteOffset, fields.length, ...fields.flat()]);
      this.terms[row].push({ column, record });
    }
  }

  /** Where an unknown's array starts in a vector. */
  part(vector: Pointer, unknown: number): Pointer {
    return vector + 8 * (this.margin + unknown * this.pitch);
  }

  /** Each unknown's array in a vector. */
  parts(vector: Float64Array): Float64Array[] {
    return this.terms.map(
      (_, u) => new Float64Array(vector.buffer, this.part(vector.byteOffset, u), this.box.length),
    );
  }

  /** out = from + sign (shift I - J) v, inside the box. Writes to the periodic halo of `v`. */
  addApplied(shift: number, sign: number, v: Pointer, from: Pointer, out: Pointer): void {
    const { kernels, record: box, unknowns } = this;
    for (let u = 0; u < unknowns; u++) kernels.wrap(box, this.part(v, u));
    for (let row = 0; row < unknowns; row++) {
      const target = this.part(out, row);
      let sum = this.part(from, row);
      for (const { column, record } of this.terms[row]) {
        kernels.applyBlock(box, record, row === column ? shift : 0, sign, this.part(v, column), sum, target);
        sum = target;
      }
    }
  }

  /** Writes the size of each equation's terms at `x`, before they cancel, as a root mean square over a sample. */
  termSizes(shift: number, x: readonly Float64Array[], out: Float64Array): void {
    const { length } = this.box;
    const samples = Math.min(length, SAMPLES);
    out.fill(0);
    for (const { row, column, rowSum, neighbours } of this.blocks) {
      for (let i = 0; i < samples; i++) {
        const p = Math.floor(((i * GOLDEN_RATIO) % 1) * length);
        let size = Math.abs((row === column ? shift : 0) - rowSum[p]);
        for (let n = 0; n < neighbours.length; n++) size += Math.abs(neighbours[n].weights[p]);
        out[row] += (size * x[column][p]) ** 2 / samples;
      }
    }
    for (let u = 0; u < out.length; u++) out[u] = Math.sqrt(out[u]);
  }

  /** The sum of squares of a vector, with each unknown in units of its size. */
  squares(v: Pointer, sizes: Float64Array): number {
    let sum = 0;
    for (let u = 0; u < this.unknowns; u++) {
      sum += this.kernels.dot(this.box.length, this.part(v, u), this.part(v, u)) / sizes[u] / sizes[u];
    }
    return sum;
  }
}
