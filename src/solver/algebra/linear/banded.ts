import type { Heap } from "../../../expr/heap.js";
import type { Lattice, Stencil } from "../stencil.js";
import { type Kernels, linkKernels } from "./kernels.js";

/** How far apart an axis' points lie in the order of elimination, which takes the longest axis slowest. */
function rankStrides({ counts, periodic }: Lattice): number[] {
  const spread = (axis: number): number => counts[axis] / (periodic[axis] ? 2 : 1);
  const order = [0, 1, 2].sort((a, b) => spread(a) - spread(b));
  return counts.map((_, axis) =>
    order.slice(0, order.indexOf(axis)).reduce((size, a) => size * counts[a], 1),
  );
}

/** How far from the diagonal the matrix reaches in that order. */
export function bandOf(lattice: Lattice, { neighbours }: Stencil): number {
  const { counts, periodic } = lattice;
  const steps = rankStrides(lattice).map(
    (stride, a) => stride * Math.min(counts[a] - 1, periodic[a] ? 2 : 1),
  );
  return Math.max(
    ...neighbours.map(({ offset }) => steps.reduce((sum, step, a) => sum + step * Math.abs(offset[a]), 0)),
  );
}

/**
 * Gaussian elimination with scaled partial pivoting, for any matrix that is not singular. A periodic axis is
 * taken in the order 0, n - 1, 1, n - 2 and so on, which brings its ends together for twice the band.
 */
export class BandedFactors {
  private readonly kernels: Kernels;
  private readonly band: number;
  /** By rank: each unknown's place in the lattice, and the factor on its row. */
  private readonly places: Int32Array;
  private readonly rowScales: Float64Array;
  /** By place, the halo included: the rank there, or -1 for a Dirichlet node. */
  private readonly ranks: Int32Array;
  private readonly entries: Float64Array;
  private readonly pivots: number;
  private readonly work: Float64Array;

  constructor(
    heap: Heap,
    private readonly lattice: Lattice,
    private readonly stencil: Stencil,
  ) {
    const n = lattice.counts[0] * lattice.counts[1] * lattice.counts[2];
    this.kernels = linkKernels(heap);
    this.band = bandOf(lattice, stencil);
    this.places = heap.integers(n);
    this.rowScales = heap.floats(n);
    this.ranks = heap.integers(lattice.length).fill(-1);
    this.entries = heap.floats(n * (3 * this.band + 1));
    this.pivots = heap.integers(n).byteOffset;
    this.work = heap.floats(n);
    this.number(rankStrides(lattice), 0, lattice.start, 0, true);
  }

  factor(shift: number): void {
    const { entries, band, places, ranks, rowScales } = this;
    const { rowSum, neighbours } = this.stencil;
    const { strides } = this.lattice;
    entries.fill(0);
    for (let i = 0; i < places.length; i++) {
      const p = places[i];
      const row = 3 * band * i + band;
      let coupling = 0;
      let size = Math.abs(shift - rowSum[p]);
      for (const { weights } of neighbours) {
        coupling += weights[p];
        size += Math.abs(weights[p]);
      }
      const scale = 1 / size;
      rowScales[i] = scale;
      entries[row + i] = scale * (shift - rowSum[p] + coupling);
      for (const { offset, weights } of neighbours) {
        const j = ranks[p + offset[0] * strides[0] + offset[1] * strides[1] + offset[2]];
        if (j >= 0) entries[row + j] -= scale * weights[p];
      }
    }
    this.kernels.factorBand(places.length, band, entries.byteOffset, this.pivots);
  }

  /** Writes x inside the box. Returns the largest entry of x over that of b, or NaN if x is not finite. */
  solve(b: Float64Array, x: Float64Array): number {
    const { places, rowScales, work } = this;
    let largestB = Number.MIN_VALUE;
    let largestX = 0;
    for (let i = 0; i < places.length; i++) {
      work[i] = rowScales[i] * b[places[i]];
      largestB = Math.max(largestB, Math.abs(b[places[i]]));
    }
    this.kernels.solveBand(places.length, this.band, this.entries.byteOffset, this.pivots, work.byteOffset);
    for (let i = 0; i < places.length; i++) {
      x[places[i]] = work[i];
      largestX = Math.max(largestX, Math.abs(work[i]));
    }
    return Number.isFinite(largestX) ? largestX / largestB : Number.NaN;
  }

  /** Fills `ranks` and `places` over the axes from `axis` on. */
  private number(steps: number[], axis: number, place: number, rank: number, inside: boolean): void {
    if (axis === 3) {
      this.ranks[place] = rank;
      if (inside) this.places[rank] = place;
      return;
    }
    const { counts, strides, periodic } = this.lattice;
    const n = counts[axis];
    const halo = periodic[axis] ? 1 : 0;
    for (let i = -halo; i < n + halo; i++) {
      const index = (i + n) % n;
      const position = halo ? Math.min(2 * index, 2 * (n - index) - 1) : index;
      this.number(
        steps,
        axis + 1,
        place + i * strides[axis],
        rank + position * steps[axis],
        inside && i === index,
      );
    }
  }
}
