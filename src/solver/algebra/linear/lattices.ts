import { type Triple, triple } from "../../../expr/kernel/variables.js";
import type { Lattice } from "../stencil.js";

/** How far apart in the array two points lie that differ by `offset`. */
export function distance({ strides }: Lattice, offset: Triple): number {
  return offset[0] * strides[0] + offset[1] * strides[1] + offset[2];
}

/** The indices of a lattice's first point, counted from the start of the array. */
export function cornerOf({ start, strides }: Lattice): Triple {
  const inPlane = strides[0] ? start % strides[0] : start;
  const inRow = strides[1] ? inPlane % strides[1] : inPlane;
  return [strides[0] && (start - inPlane) / strides[0], strides[1] && (inPlane - inRow) / strides[1], inRow];
}

/** The least lattice that holds all these, which lie in arrays of one shape. */
export function unionOf(lattices: readonly Lattice[]): Lattice {
  const corners = lattices.map(cornerOf);
  const from = triple((axis) => Math.min(...corners.map((corner) => corner[axis])));
  const counts = triple(
    (axis) => Math.max(...corners.map((corner, i) => corner[axis] + lattices[i].counts[axis])) - from[axis],
  );
  return { ...lattices[0], start: distance(lattices[0], from), counts };
}

/** The place of each of a lattice's points, in the array's order. */
export function placesOf({ start, counts, strides }: Lattice): Int32Array {
  const places = new Int32Array(counts[0] * counts[1] * counts[2]);
  for (let i = 0, next = 0; i < counts[0]; i++) {
    for (let j = 0; j < counts[1]; j++) {
      for (let k = 0; k < counts[2]; k++) places[next++] = start + i * strides[0] + j * strides[1] + k;
    }
  }
  return places;
}
