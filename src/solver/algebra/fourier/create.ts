import type { Heap } from "../../../expr/heap.js";
import type { RealTransform } from "../transform.js";
import { BoxTransform } from "./box.js";
import { FoldedTransform } from "./folded.js";
import { LineTransform } from "./line.js";

/** The transform of a box with `counts` points along its axes, slowest first. It works on arrays of `heap`. */
export function createTransform(heap: Heap, counts: readonly number[]): RealTransform {
  if (
    counts.length < 1 ||
    counts.length > 3 ||
    !counts.every((count) => Number.isInteger(count) && count >= 2)
  ) {
    throw new RangeError(`A Fourier transform needs one to three axes of 2 or more points, not [${counts}].`);
  }
  const [first] = counts;
  if (counts.length > 1) return new BoxTransform(heap, counts);
  if ((first & (first - 1)) === 0) return new LineTransform(heap, first);
  let rows = Math.floor(Math.sqrt(first));
  while (first % rows) rows--;
  return rows > 1 ? new FoldedTransform(heap, rows, first / rows) : new BoxTransform(heap, counts);
}
