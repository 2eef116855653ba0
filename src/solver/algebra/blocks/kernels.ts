import { builtModule, type Heap } from "../../../expr/heap.js";
import type { Flag, Pointer } from "../linear/kernels.js";

/** The exports of assembly/blocks.ts, which are described where they are written. */
export interface BlockKernels {
  factorLine(line: Pointer, shift: number): Flag;
  solveLine(line: Pointer): Flag;
}

export function linkBlockKernels(heap: Heap): BlockKernels {
  return heap.link<BlockKernels>(builtModule("blocks"));
}
