import { builtModule, type Heap } from "../../../expr/heap.js";
import { type Flag, type Kernels, linkKernels, type Pointer } from "../linear/kernels.js";

/** The exports of assembly/blocks.ts and a few of assembly/linear.ts, which are described where they are written. */
export interface BlockKernels extends Pick<Kernels, "combine" | "dot" | "wrap"> {
  factorLine(line: Pointer, shift: number): Flag;
  solveLine(line: Pointer): Flag;

  product(n: number, out: Pointer, a: Pointer, b: Pointer): void;
  addProduct(n: number, out: Pointer, factor: number, a: Pointer, b: Pointer): void;
  reciprocal(n: number, out: Pointer, a: Pointer, least: number): void;
  upwind(n: number, toLower: Pointer, toUpper: Pointer, lower: Pointer, upper: Pointer): void;
  applyBlock(
    box: Pointer,
    block: Pointer,
    shift: number,
    sign: number,
    v: Pointer,
    from: Pointer,
    out: Pointer,
  ): void;
  transfer(
    from: Pointer,
    to: Pointer,
    planes: Pointer,
    rows: Pointer,
    columns: Pointer,
    source: Pointer,
    before: Pointer,
    after: Pointer,
    out: Pointer,
    line: Pointer,
  ): void;
}

export function linkBlockKernels(heap: Heap): BlockKernels {
  const { combine, dot, wrap } = linkKernels(heap);
  return { ...heap.link<BlockKernels>(builtModule("blocks")), combine, dot, wrap };
}
