import type { Heap } from "../../../expr/heap.js";
import type { Lattice, Stencil, StencilSolver } from "../stencil.js";
import { IterativeSolver } from "./iterative.js";
import { TridiagonalSolver } from "./tridiagonal.js";

/** A solver of `(shift I - J) x = b`: direct in one dimension, iterative in two and three. */
export function createStencilSolver(heap: Heap, lattice: Lattice, stencil: Stencil): StencilSolver {
  return lattice.dimensions === 1
    ? new TridiagonalSolver(heap, lattice, stencil)
    : new IterativeSolver(heap, lattice, stencil);
}
