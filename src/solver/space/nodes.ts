import type { Heap } from "../../expr/heap.js";
import { Grid } from "../../expr/kernel/grid.js";
import { type Box, type Triple, triple } from "../../expr/kernel/variables.js";
import { type Expr, mul, num } from "../../expr/tree.js";
import { type DomainAxis, isDirichlet } from "../problem.js";

export interface NodeAxis extends DomainAxis {
  cells: number;
  /** `cells + 1`, or `cells` on a periodic axis. */
  count: number;
  spacing: number;
  coordinates: Float64Array;
  /** Its place among a grid's three axes. */
  slot: number;
  /** The trapezoidal rule's weight at each node. */
  weight: Expr;
}

export function nodeCount(axis: DomainAxis, cells: number): number {
  return axis.faces ? cells + 1 : cells;
}

/** The uniform grid on a problem's box. Its kernels know the symbols x, y and z. */
export class Nodes {
  readonly grid: Grid;
  readonly axes: NodeAxis[];
  /** Every node but those on a Dirichlet face. */
  readonly unknowns: Box;
  /** The nodes that are on no face. */
  readonly inside: Box;
  readonly unknownCount: number;
  readonly weight: Expr;
  /** The same at the unknowns, where it is often a constant. */
  readonly unknownWeight: Expr;
  readonly volume: number;

  constructor(heap: Heap, domain: readonly DomainAxis[], cells: readonly number[], halo: number) {
    const counts = domain.map((axis, a) => nodeCount(axis, cells[a]));
    this.grid = new Grid(heap, counts, halo);
    this.axes = domain.map((axis, a) => {
      const [low, high] = axis.ends;
      const slot = 3 - domain.length + a;
      const spacing = (high - low) / cells[a];
      const coordinates = new Float64Array(counts[a]);
      for (let i = 0; i < counts[a]; i++)
        coordinates[i] = i === cells[a] ? high : low + ((high - low) * i) / cells[a];
      this.grid.along(slot, coordinates, axis.name);
      const weights = new Float64Array(counts[a]).fill(spacing / 2).fill(spacing, 1, -1);
      const weight = axis.faces ? this.grid.along(slot, weights) : num(spacing);
      return { ...axis, cells: cells[a], count: counts[a], spacing, coordinates, slot, weight };
    });
    this.unknowns = this.box(({ faces, count }) => {
      const [first, last] = faces?.map((face) => +isDirichlet(face)) ?? [0, 0];
      return [first, count - first - last];
    });
    this.inside = this.box(({ faces, count }) => (faces ? [1, count - 2] : [0, count]));
    this.unknownCount = this.unknowns.counts.reduce((a, b) => a * b);
    this.weight = mul(...this.axes.map((axis) => axis.weight));
    this.unknownWeight = mul(
      ...this.axes.map(({ faces, spacing, weight }) => (faces?.every(isDirichlet) ? spacing : weight)),
    );
    this.volume = domain.reduce((volume, { ends }) => volume * (ends[1] - ends[0]), 1);
  }

  /** The box with the given first node and count on each axis. */
  box(range: (axis: NodeAxis, a: number) => readonly [from: number, count: number]): Box {
    const ranges = this.axes.map(range);
    const unused = 3 - ranges.length;
    return {
      from: triple((slot) => ranges[slot - unused]?.[0] ?? 0),
      counts: triple((slot) => ranges[slot - unused]?.[1] ?? 1),
    };
  }

  /** The layer of nodes at one index of an axis. */
  layer(axis: NodeAxis, index: number): Box {
    return this.box((other) => (other === axis ? [index, 1] : [0, other.count]));
  }

  offset(axis: NodeAxis, steps: number): Triple {
    return triple((slot) => (slot === axis.slot ? steps : 0));
  }

  /** A copy of `values` without the halo, with x the slow index. */
  dense(values: Float64Array): Float64Array {
    const { start, strides } = this.grid.layout;
    const [planes, rows, columns] = this.grid.everywhere.counts;
    const out = new Float64Array(planes * rows * columns);
    for (let i = 0; i < planes; i++) {
      for (let j = 0; j < rows; j++) {
        const row = start + i * strides[0] + j * strides[1];
        out.set(values.subarray(row, row + columns), (i * rows + j) * columns);
      }
    }
    return out;
  }
}
