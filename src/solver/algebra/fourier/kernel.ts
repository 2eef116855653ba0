import { builtModule, type Heap } from "../../../expr/heap.js";

/** The sequences that the kernel transforms side by side, as one strip. */
export const LANES = 4;
/** The numbers in one element of a strip: the lanes' real parts, then their imaginary parts. */
export const ELEMENT = 2 * LANES;
export const BYTES = Float64Array.BYTES_PER_ELEMENT;

/** The exports of assembly/fft.ts. Addresses and distances are in bytes. */
export interface Kernel {
  forwardRows(box: number, field: number, re: number, im: number): void;
  inverseRows(box: number, field: number, re: number, im: number): void;
  columns(
    plan: number,
    count: number,
    step: number,
    stride: number,
    fromRe: number,
    fromIm: number,
    toRe: number,
    toIm: number,
  ): void;
}

export function linkKernel(heap: Heap): Kernel {
  return heap.link<Kernel>(builtModule("fft"));
}

/** Stores a record for the kernel to read, and gives its address. */
export function writeRecord(heap: Heap, words: readonly number[]): number {
  const record = heap.integers(words.length);
  record.set(words);
  return record.byteOffset;
}
