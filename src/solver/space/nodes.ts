import type { Heap } from "../../expr/heap.js";
import { Grid } from "../../expr/kernel/grid.js";
import { type Box, type Triple, triple } from "../../expr/kernel/variables.js";
import { type Expr, mul, num } from "../../expr/tree.js";
import { type DomainAxis, dirichletValue } from "../problem.js";

/** How an axis is cut: into so many equal cells, or at these ascending coordinates, both ends among them. */
export type Partition = number | Float64Array;

/** An axis with its nodes. */
export interface GridAxis extends DomainAxis {
  cells: number;
  /** `cells + 1`, or `cells` on a periodic axis. */
  count: number;
  /** The width of every cell, if they are equal. */
  spacing: number | undefined;
  /** The `cells + 1` ends of the cells. */
  edges: Float64Array;
  /** The first `count` of those. */
  coordinates: Float64Array;
  /** Each node's share of the axis' volume. In Cartesian coordinates these are the trapezoidal rule's weights. */
  volumes: Float64Array;
}

/** The same, as kernels see it. */
export interface NodeAxis extends GridAxis {
  /** Its place among a grid's three axes. */
  slot: number;
  weight: Expr;
}

export function nodeCount(axis: DomainAxis, cells: number): number {
  return axis.faces ? cells + 1 : cells;
}

export function cellCount(partition: Partition): number {
  return typeof partition === "number" ? partition : partition.length - 1;
}

export function edgesOf({ ends: [low, high] }: Pick<DomainAxis, "ends">, partition: Partition): Float64Array {
  if (typeof partition !== "number") return partition;
  const edges = new Float64Array(partition + 1);
  for (let i = 0; i < partition; i++) edges[i] = low + ((high - low) * i) / partition;
  edges[partition] = high;
  return edges;
}

/** Each cell cut into so many equal parts. */
export function subdivided(base: Partition, parts: number): Partition {
  if (typeof base === "number") return base * parts;
  const edges = new Float64Array((base.length - 1) * parts + 1);
  for (let i = 0; i + 1 < base.length; i++)
    for (let j = 0; j < parts; j++) edges[i * parts + j] = base[i] + ((base[i + 1] - base[i]) * j) / parts;
  edges[edges.length - 1] = base[base.length - 1];
  return edges;
}

type Cut = Pick<GridAxis, "cells" | "count" | "spacing" | "edges" | "faces">;

/** The width of the cell below (side 0) or above a node: 0 past a face, and the far end's on a periodic axis. */
export function widthBeside({ cells, spacing, edges, faces }: Cut, node: number, side: number): number {
  const cell = node + side - 1;
  if (faces && (cell < 0 || cell === cells)) return 0;
  return spacing ?? (cell < 0 ? edges[cells] - edges[cells - 1] : edges[cell + 1] - edges[cell]);
}

/** The integral of r^power between the midpoints on either side of each node. */
export function volumesOf(axis: Cut, power: number): Float64Array {
  const volumes = new Float64Array(axis.count);
  for (let i = 0; i < axis.count; i++) {
    const [below, above] = [widthBeside(axis, i, 0) / 2, widthBeside(axis, i, 1) / 2];
    const [inner, outer] = [axis.edges[i] - below, axis.edges[i] + above];
    // A difference of powers would lose the digits of a thin shell.
    const meanArea =
      power && Math.expm1((power + 1) * Math.log1p(-(below + above) / outer)) * outer ** (power + 1);
    volumes[i] = power ? (inner > 0 ? -meanArea : outer ** (power + 1)) / (power + 1) : below + above;
  }
  return volumes;
}

/** The angle that a radius sweeps, by the axis' power: a full circle or a full sphere. */
const FULL_ANGLE = [1, 2 * Math.PI, 4 * Math.PI];

export function gridAxis(axis: DomainAxis, partition: Partition): GridAxis {
  const { ends, faces, power } = axis;
  const cells = cellCount(partition);
  const count = nodeCount(axis, cells);
  const spacing = typeof partition === "number" ? (ends[1] - ends[0]) / cells : undefined;
  const edges = edgesOf(axis, partition);
  const volumes = volumesOf({ cells, count, spacing, edges, faces }, power);
  for (let i = 0; power && i < count; i++) volumes[i] *= FULL_ANGLE[power];
  return { ...axis, cells, count, spacing, edges, coordinates: edges.subarray(0, count), volumes };
}

/** A tensor-product grid on a problem's box, with nodes on the faces. Its kernels know the axes' symbols. */
export class Nodes {
  readonly grid: Grid;
  readonly axes: NodeAxis[];
  /** The nodes that are on no face. */
  readonly inside: Box;
  /** Each node's share of the volume. */
  readonly weight: Expr;
  readonly volume: number;
  private readonly free: Box[] = [];

  constructor(heap: Heap, domain: readonly DomainAxis[], partitions: readonly Partition[], halo: number) {
    const axes = domain.map((axis, a) => gridAxis(axis, partitions[a]));
    this.grid = new Grid(
      heap,
      axes.map(({ count }) => count),
      halo,
    );
    this.axes = axes.map((axis, a) => {
      const slot = 3 - domain.length + a;
      this.grid.along(slot, axis.coordinates, axis.symbol);
      const weight = axis.spacing && !axis.faces ? num(axis.spacing) : this.grid.along(slot, axis.volumes);
      return { ...axis, slot, weight };
    });
    this.inside = this.box(({ faces, count }) => (faces ? [1, count - 2] : [0, count]));
    this.weight = mul(...this.axes.map((axis) => axis.weight));
    this.volume = domain.reduce((volume, axis) => volume * measureOf(axis), 1);
  }

  /** The nodes at which an unknown is solved for: all but those on its Dirichlet faces. */
  freeBox(unknown: number): Box {
    this.free[unknown] ??= this.box(({ faces, count }) => {
      const [first, last] = faces?.map((face) => +!!dirichletValue(face, unknown)) ?? [0, 0];
      return [first, count - first - last];
    });
    return this.free[unknown];
  }

  /** `weight` at an unknown's free nodes, where it is often a constant. */
  freeWeight(unknown: number): Expr {
    const { counts } = this.freeBox(unknown);
    return mul(
      ...this.axes.map(({ spacing, power, slot, count, weight }) =>
        spacing && !power && counts[slot] === count - 2 ? spacing : weight,
      ),
    );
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

  /** A fixed value for each node of an axis. */
  along({ slot, count }: NodeAxis, value: (node: number) => number): Expr {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = value(i);
    return this.grid.along(slot, values);
  }

  /** A copy of `values` without the halo, with the first axis the slow index. */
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

/** An axis' length, or the area or volume that its radius sweeps. */
export function measureOf({ ends: [low, high], power }: DomainAxis): number {
  return power ? (FULL_ANGLE[power] * (high ** (power + 1) - low ** (power + 1))) / (power + 1) : high - low;
}

export function pointsIn({ counts }: Box): number {
  return counts[0] * counts[1] * counts[2];
}

/** Of the surface across an axis at a coordinate, for a unit extent along the other axes. */
export function areaAt({ power }: DomainAxis, coordinate: number): number {
  return FULL_ANGLE[power] * coordinate ** power;
}
