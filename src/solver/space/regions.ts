import { type Box, type Triple, triple } from "../../expr/kernel/variables.js";
import type { Nodes } from "./nodes.js";

/** A box of nodes that share one stencil: the inside, or a face, an edge or a corner. */
export interface Region {
  box: Box;
  /** By axis: -1 at its low end, 1 at its high end, 0 between. */
  ends: number[];
}

/**
 * The regions of an unknown's free nodes. Splitting the grid this way takes the place of ghost nodes, and gives
 * each stencil an exact Jacobian.
 */
export function regionsOf(nodes: Nodes, unknown: number): Region[] {
  const free = nodes.freeBox(unknown);
  let choices: number[][] = [[]];
  for (const { slot, count } of nodes.axes) {
    const [from, length] = [free.from[slot], free.counts[slot]];
    const ends = [
      ...(count > 2 ? [0] : []),
      ...(from === 0 ? [-1] : []),
      ...(from + length === count ? [1] : []),
    ];
    choices = choices.flatMap((choice) => ends.map((end) => [...choice, end]));
  }
  return choices.map((ends) => ({
    ends,
    box: nodes.box(({ count }, a) => (ends[a] ? [ends[a] < 0 ? 0 : count - 1, 1] : [1, count - 2])),
  }));
}

/** Where a neighbour lies in memory: across the whole axis, at the end of a periodic one. */
export function wrappedOffset(nodes: Nodes, { ends }: Region, offset: Triple): Triple {
  const wrapped = [...offset];
  for (const [a, { slot, count }] of nodes.axes.entries())
    if (offset[slot] === ends[a]) wrapped[slot] *= 1 - count;
  return triple((slot) => wrapped[slot]);
}
