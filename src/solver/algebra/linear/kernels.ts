import { builtModule, type Heap } from "../../../expr/heap.js";
import type { Lattice } from "../stencil.js";

/** A byte offset into the heap. */
export type Pointer = number;
/** WebAssembly's boolean. */
export type Flag = 0 | 1;

type TridiagonalKernel = (
  n: number,
  shift: number,
  rowSum: Pointer,
  lower: Pointer,
  upper: Pointer,
  factors: Pointer,
  b: Pointer,
  x: Pointer,
) => Flag;

/** The exports of assembly/linear.ts, which are described where they are written. */
export interface Kernels {
  dot(n: number, a: Pointer, b: Pointer): number;
  combine(n: number, out: Pointer, alpha: number, a: Pointer, beta: number, b: Pointer): void;
  subtractAndDot(n: number, y: Pointer, alpha: number, a: Pointer, next: Pointer): number;
  advance(n: number, alpha: number, x: Pointer, p: Pointer, r: Pointer, q: Pointer): number;

  factorAndSolve: TridiagonalKernel;
  substitute: TridiagonalKernel;
  fillSink(n: number, shift: number, rowSum: Pointer, out: Pointer): void;
  addBorder(n: number, border: number, lag: Pointer, x: Pointer): Flag;

  factorBand(n: number, band: number, entries: Pointer, pivots: Pointer): void;
  solveBand(n: number, band: number, entries: Pointer, pivots: Pointer, x: Pointer): void;

  wrap(box: Pointer, v: Pointer): void;
  applyStencil(
    box: Pointer,
    jacobian: Pointer,
    shift: number,
    v: Pointer,
    out: Pointer,
    measure: Flag,
  ): number;
  weightedDots(box: Pointer, jacobian: Pointer, z: Pointer, a: Pointer, b: Pointer, out: Pointer): void;

  loadFinest(box: Pointer, jacobian: Pointer, shift: number, scale: number, level: Pointer): void;
  hasDrifted(
    box: Pointer,
    jacobian: Pointer,
    shift: number,
    scale: number,
    level: Pointer,
    limit: number,
  ): Flag;
  coarsen(fine: Pointer, coarse: Pointer, axis: number): void;
  symmetrise(level: Pointer, axis: number): void;
  setShift(level: Pointer, shift: number, leastSink: number): number;

  toSingle(box: Pointer, r: Pointer, scale: number, level: Pointer): void;
  fromSingle(level: Pointer, x: Pointer, scale: number, box: Pointer, out: Pointer): void;
  relaxFromZero(level: Pointer, out: Pointer, damping: number): void;
  relax(level: Pointer, x: Pointer, out: Pointer, damping: number): void;
  restrict(fine: Pointer, coarse: Pointer, axis: number): void;
  prolong(fine: Pointer, coarse: Pointer, axis: number, correction: Pointer, x: Pointer): void;

  descend(graph: Pointer, n: number, b: Pointer, x: Pointer, coarse: Pointer): void;
  ascend(graph: Pointer, n: number, b: Pointer, x: Pointer, coarse: Pointer): void;
  applyGraph(graph: Pointer, n: number, x: Pointer, out: Pointer): void;
}

export function linkKernels(heap: Heap): Kernels {
  return heap.link<Kernels>(builtModule("linear"));
}

/** Puts a record of integers and pointers where the kernels can read it. */
export function writeRecord(heap: Heap, fields: readonly number[]): Pointer {
  const record = heap.integers(fields.length);
  record.set(fields);
  return record.byteOffset;
}

/** The fields of the kernels' `Box`, for entries of `width` bytes. */
export function boxFields(lattice: Lattice, width: number): number[] {
  const { counts, strides, periodic, dimensions, start } = lattice;
  const firstAxis = 3 - dimensions;
  const wraps = periodic.reduce((bits, on, axis) => (on && axis >= firstAxis ? bits | (1 << axis) : bits), 0);
  return [...counts, strides[0] * width, strides[1] * width, width, wraps, firstAxis, start * width];
}
