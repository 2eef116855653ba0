import type { Heap } from "../../../expr/heap.js";
import type { RealTransform } from "../transform.js";
import { BoxTransform } from "./box.js";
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
  const powerOfTwo = (first & (first - 1)) === 0;
  return counts.length === 1 && powerOfTwo ? new LineTransform(heap, first) : new BoxTransform(heap, counts);
}
