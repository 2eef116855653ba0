import type { Heap } from "../../../expr/heap.js";
import type { BlockSolver, BlockStencil } from "../stencil.js";
import { IterativeBlockSolver } from "./iterative.js";
import { BlockTridiagonalSolver } from "./tridiagonal.js";

/** A solver of `(shift I - J) x = b` for a system: direct in one dimension, iterative in two and three. */
export function createBlockSolver(heap: Heap, stencil: BlockStencil): BlockSolver {
  return stencil.lattices[0].dimensions === 1
    ? new BlockTridiagonalSolver(heap, stencil)
    : new IterativeBlockSolver(heap, stencil);
}
