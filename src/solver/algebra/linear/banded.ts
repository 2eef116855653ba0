import type { Heap } from "../../../expr/heap.js";
import type { BlockStencil, Lattice, Stencil } from "../stencil.js";
import { type Kernels, linkKernels } from "./kernels.js";
import { distance, placesOf, unionOf } from "./lattices.js";

type System = Pick<BlockStencil, "lattices" | "blocks">;

/** One unknown as a system. */
export function systemOf(lattice: Lattice, { rowSum, neighbours }: Stencil): System {
  return { lattices: [lattice], blocks: [{ row: 0, column: 0, rowSum, neighbours }] };
}

/** How far apart an axis' points lie in the order of elimination, which takes the longest axis slowest. */
function rankStrides({ counts, periodic }: Lattice): number[] {
  const spread = (axis: number): number => counts[axis] / (periodic[axis] ? 2 : 1);
  const order = [0, 1, 2].sort((a, b) => spread(a) - spread(b));
  return counts.map((_, axis) =>
    order.slice(0, order.indexOf(axis)).reduce((size, a) => size * counts[a], 1),
  );
}

/** How far from the diagonal the matrix reaches in that order, with a point's unknowns side by side. */
export function bandOf({ lattices, blocks }: System): number {
  const box = unionOf(lattices);
  const { counts, periodic } = box;
  const steps = rankStrides(box).map((stride, a) => stride * Math.min(counts[a] - 1, periodic[a] ? 2 : 1));
  const reaches = blocks.flatMap(({ row, column, neighbours }) => [
    Math.abs(row - column),
    ...neighbours.map(({ offset }) =>
      steps.reduce(
        (sum, step, a) => sum + lattices.length * step * Math.abs(offset[a]),
        Math.abs(row - column),
      ),
    ),
  ]);
  return reaches.reduce((most, reach) => Math.max(most, reach));
}

/**
 * Gaussian elimination with scaled partial pivoting, for any matrix that is not singular. A periodic axis is
 * taken in the order 0, n - 1, 1, n - 2 and so on, which brings its ends together for twice the band.
 */
export class BandedFactors {
  private readonly kernels: Kernels;
  private readonly band: number;
  private readonly box: Lattice;
  /** By unknown: the places of its points. */
  private readonly places: Int32Array[];
  /** By place, the halo included: the rank of the first unknown there, or -1 for a Dirichlet node. */
  private readonly ranks: Int32Array;
  /** By rank: the factor on the row. */
  private readonly rowScales: Float64Array;
  private readonly entries: Float64Array;
  private readonly pivots: number;
  private readonly work: Float64Array;

  constructor(
    heap: Heap,
    private readonly system: System,
  ) {
    const box = unionOf(system.lattices);
    const n = system.lattices.length * box.counts[0] * box.counts[1] * box.counts[2];
    this.box = box;
    this.kernels = linkKernels(heap);
    this.band = bandOf(system);
    this.places = system.lattices.map(placesOf);
    this.rowScales = heap.floats(n);
    this.ranks = heap.integers(box.length).fill(-1);
    this.entries = heap.floats(n * (3 * this.band + 1));
    this.pivots = heap.integers(n).byteOffset;
    this.work = heap.floats(n);
    const steps = rankStrides(box).map((step) => step * system.lattices.length);
    this.number(steps, 0, box.start, 0);
  }

  /** `sizes` are the unknowns' sizes, by which rows are compared for pivots. */
  factor(shift: number, sizes: ArrayLike<number> = [1]): void {
    const { entries, band, rowScales } = this;
    const m = this.places.length;
    this.assemble(shift);
    for (let i = 0; i < rowScales.length; i++) {
      const row = 3 * band * i + band;
      const from = Math.max(0, i - band);
      let size = 0;
      for (let j = from; j <= i + band; j++) size += Math.abs(entries[row + j]) * sizes[j % m];
      rowScales[i] = 1 / size;
      for (let j = from; j <= i + band; j++) entries[row + j] *= rowScales[i];
    }
    this.kernels.factorBand(rowScales.length, band, entries.byteOffset, this.pivots);
  }

  /** Writes each x inside its lattice. Returns the largest entry of x over that of b, or NaN if x is not finite. */
  solve(b: readonly Float64Array[], x: readonly Float64Array[]): number {
    const { places, ranks, rowScales, work } = this;
    let largestB = Number.MIN_VALUE;
    let largestX = 0;
    work.fill(0);
    for (let u = 0; u < places.length; u++) {
      for (const p of places[u]) {
        work[ranks[p] + u] = rowScales[ranks[p] + u] * b[u][p];
        largestB = Math.max(largestB, Math.abs(b[u][p]));
      }
    }
    this.kernels.solveBand(work.length, this.band, this.entries.byteOffset, this.pivots, work.byteOffset);
    for (let u = 0; u < places.length; u++) {
      for (const p of places[u]) {
        x[u][p] = work[ranks[p] + u];
        largestX = Math.max(largestX, Math.abs(x[u][p]));
      }
    }
    return Number.isFinite(largestX) ? largestX / largestB : Number.NaN;
  }

  /** An unknown that a point lacks gets the equation x = 0. */
  private assemble(shift: number): void {
    const { entries, band, ranks } = this;
    entries.fill(0);
    for (let i = 0; i < this.work.length; i++) entries[(3 * band + 1) * i + band] = 1;
    for (const { row, column, rowSum, neighbours } of this.system.blocks) {
      const distances = neighbours.map(({ offset }) => distance(this.box, offset));
      for (const p of this.places[row]) {
        const at = 3 * band * (ranks[p] + row) + band + column;
        entries[at + ranks[p]] = (row === column ? shift : 0) - rowSum[p];
        for (let n = 0; n < neighbours.length; n++) {
          const weight = neighbours[n].weights[p];
          const target = ranks[p + distances[n]];
          entries[at + ranks[p]] += weight;
          if (weight !== 0 && target >= 0) entries[at + target] -= weight;
        }
      }
    }
  }

  /** Fills `ranks` over the axes from `axis` on. */
  private number(steps: number[], axis: number, place: number, rank: number): void {
    if (axis === 3) {
      this.ranks[place] = rank;
      return;
    }
    const { counts, strides, periodic } = this.box;
    const n = counts[axis];
    const halo = periodic[axis] ? 1 : 0;
    for (let i = -halo; i < n + halo; i++) {
      const index = (i + n) % n;
      const position = halo ? Math.min(2 * index, 2 * (n - index) - 1) : index;
      this.number(steps, axis + 1, place + i * strides[axis], rank + position * steps[axis]);
    }
  }
}
