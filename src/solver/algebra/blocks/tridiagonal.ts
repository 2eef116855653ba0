import type { Heap } from "../../../expr/heap.js";
import { BandedFactors } from "../linear/banded.js";
import { writeRecord } from "../linear/kernels.js";
import { unionOf } from "../linear/lattices.js";
import type { BlockSolver, BlockStencil, LinearOutcome } from "../stencil.js";
import { type BlockKernels, linkBlockKernels } from "./kernels.js";

/** The offsets of the blocks that the kernels read, in their order. The first stands for the row sum. */
const OFFSETS = [0, -1, 1, 2, -2];
/** On a shorter line, the reaches of the two ends overlap. */
const FEWEST_NODES = 4;

/** The direct solver of one dimension. It pivots across nodes only where block elimination proves unstable. */
export class BlockTridiagonalSolver implements BlockSolver {
  private readonly kernels: BlockKernels;
  /** The kernels' record, which assembly/blocks/line.ts describes. */
  private readonly line: number;
  private readonly start: number;
  private readonly short: boolean;
  private readonly vectors: Int32Array;
  private readonly rowScales: Float64Array;
  /** The unknowns that an end node lacks, where pivoting leaves round-off in place of 0. */
  private readonly absent: { unknown: number; place: number }[];
  private readonly outcome: LinearOutcome = { converged: true, iterations: 1 };
  private pivoted: BandedFactors | undefined;
  private pivoting = false;
  private factoredShift = Number.NaN;

  constructor(
    private readonly heap: Heap,
    private readonly stencil: BlockStencil,
  ) {
    const { start, counts, periodic, length } = unionOf(stencil.lattices);
    const nodes = counts[2];
    const m = stencil.lattices.length;
    this.kernels = linkBlockKernels(heap);
    this.start = start;
    this.short = nodes < FEWEST_NODES;
    this.vectors = heap.integers(2 * m);
    this.rowScales = heap.floats(m);
    this.absent = stencil.lattices.flatMap((own, unknown) =>
      [start, start + nodes - 1]
        .filter((place) => place < own.start || place >= own.start + own.counts[2])
        .map((place) => ({ unknown, place })),
    );

    const sources = heap.integers(OFFSETS.length * m * m).fill(heap.floats(length).byteOffset);
    for (const { row, column, rowSum, neighbours } of stencil.blocks) {
      sources[column * m + row] = rowSum.byteOffset + 8 * start;
      for (const { offset, weights } of neighbours) {
        sources[(OFFSETS.indexOf(offset[2]) * m + column) * m + row] = weights.byteOffset + 8 * start;
      }
    }
    const reaches = stencil.blocks.some((block) =>
      block.neighbours.some(({ offset }) => offset[2] % 2 === 0),
    );
    const blocks = heap.floats(4 * m * m * (nodes + 1));
    // Before the first node x is 0, so the whole of its lower block is a sink.
    for (let i = 0; i < m; i++) blocks[i * (m + 1)] = 1;
    const rooms = [m * nodes, periodic[2] ? m * m * nodes : 0, 2 * m * m, 2 * m * m];
    this.line = writeRecord(heap, [
      ...[nodes, m, Number(periodic[2]), Number(reaches)],
      ...[sources, this.vectors, this.rowScales, blocks].map((array) => array.byteOffset),
      ...rooms.map((size) => heap.floats(size).byteOffset),
    ]);
  }

  update(): void {
    this.factoredShift = Number.NaN;
  }

  reset(): void {
    this.update();
  }

  solve(
    shift: number,
    b: readonly Float64Array[],
    x: readonly Float64Array[],
    tolerances: Float64Array,
  ): LinearOutcome {
    const { vectors, outcome, start } = this;
    if (shift !== this.factoredShift) this.factor(shift, tolerances);
    if (this.pivoting) {
      outcome.converged = Number.isFinite(this.pivoted?.solve(b, x));
    } else {
      for (let i = 0; i < b.length; i++) {
        vectors[i] = b[i].byteOffset + 8 * start;
        vectors[b.length + i] = x[i].byteOffset + 8 * start;
      }
      outcome.converged = this.kernels.solveLine(this.line) === 1;
    }
    for (const { unknown, place } of this.absent) x[unknown][place] = 0;
    return outcome;
  }

  private factor(shift: number, tolerances: Float64Array): void {
    this.factoredShift = shift;
    for (let i = 0; i < this.rowScales.length; i++) this.rowScales[i] = 1 / tolerances[i];
    this.pivoting = this.short || this.kernels.factorLine(this.line, shift) === 0;
    if (!this.pivoting) return;
    this.pivoted ??= new BandedFactors(this.heap, this.stencil);
    this.pivoted.factor(shift, tolerances);
  }
}
