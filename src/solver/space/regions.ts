import { type Box, type Triple, triple } from "../../expr/kernel/variables.js";
import { add, div, type Expr, mul, ONE, sub, sym } from "../../expr/tree.js";
import { substitute } from "../../expr/walk.js";
import type { Face, Problem } from "../problem.js";
import type { Coefficients } from "./coefficients.js";
import type { NodeAxis, Nodes } from "./nodes.js";

/** A box of unknowns that share one stencil: the inside, or a face, an edge or a corner. */
export interface Region {
  box: Box;
  /** By axis: -1 at its low end, 1 at its high end, 0 between. */
  ends: number[];
}

/** Splitting the grid this way takes the place of ghost nodes, and gives each stencil an exact Jacobian. */
export function regionsOf(nodes: Nodes): Region[] {
  let choices: number[][] = [[]];
  for (const { slot, count } of nodes.axes) {
    const [from, length] = [nodes.unknowns.from[slot], nodes.unknowns.counts[slot]];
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

/** The symbol for u at a neighbour less u at the node. */
export function differenceName(offset: Triple): string {
  return `d[${offset}]`;
}

/** Where a neighbour lies in memory: across the whole axis, at the end of a periodic one. */
export function wrappedOffset(nodes: Nodes, { ends }: Region, offset: Triple): Triple {
  const wrapped = [...offset];
  for (const [a, { slot, count }] of nodes.axes.entries())
    if (offset[slot] === ends[a]) wrapped[slot] *= 1 - count;
  return triple((slot) => wrapped[slot]);
}

/** The finite-difference right-hand side, less its source, in u and the differences to its neighbours. */
export function stencilBuilder(
  problem: Problem,
  nodes: Nodes,
  coefficients: Coefficients,
): (region: Region) => Expr {
  const diffusion = problem.diffusion.map((term) => ({
    axis: term.axis,
    multiplier: coefficients.pointwise(term.multiplier),
    edges: [0, 1].map((side) => coefficients.onEdge(term, side)),
  }));
  const reaction = coefficients.averaged(problem.reaction);
  const capacity = coefficients.averaged(problem.capacity);
  const difference = (...moves: [NodeAxis, number][]): Expr => {
    const offset = triple((slot) => moves.find(([axis]) => axis.slot === slot)?.[1] ?? 0);
    return offset.some(Boolean) ? sym(differenceName(offset)) : mul(0);
  };

  return ({ ends }) => {
    const faceAt = (a: number): Face | undefined =>
      ends[a] ? nodes.axes[a].faces?.[(ends[a] + 1) / 2] : undefined;
    const outward = ({ alpha, beta, data }: Face): Expr => div(sub(data, mul(alpha, sym("u"))), beta);

    const fluxes = diffusion.map(({ axis: a, multiplier, edges }) => {
      const axis = nodes.axes[a];
      const h = axis.spacing;
      const inflow = (towards: number): Expr => mul(edges[(towards + 1) / 2], difference([axis, towards]));
      const face = faceAt(a);
      if (!face) return mul(multiplier, 1 / h ** 2, add(inflow(-1), inflow(1)));
      // The balance of the half cell, which keeps heat.
      return mul(
        multiplier,
        2 / h ** 2,
        add(inflow(-ends[a]), mul(h, edges[(ends[a] + 1) / 2], outward(face))),
      );
    });

    // One-sided across a face. That is first order on the face alone, which leaves the error second order.
    const reach = (a: number): number[] => (faceAt(a) ? (ends[a] < 0 ? [0, 1] : [-1, 0]) : [-1, 1]);
    const mixed = problem.mixed.map(({ axes: [a, b], coefficient }) => {
      const [first, second] = [nodes.axes[a], nodes.axes[b]];
      const [[i0, i1], [j0, j1]] = [reach(a), reach(b)];
      const at = (i: number, j: number): Expr => difference([first, i], [second, j]);
      const area = (i1 - i0) * first.spacing * (j1 - j0) * second.spacing;
      return mul(
        coefficients.pointwise(coefficient),
        1 / area,
        sub(add(at(i1, j1), at(i0, j0)), add(at(i1, j0), at(i0, j1))),
      );
    });

    const gradient = nodes.axes.map((axis, a) => {
      const face = faceAt(a);
      const central = div(sub(difference([axis, 1]), difference([axis, -1])), 2 * axis.spacing);
      return [`u_${axis.name}`, face ? mul(ends[a], outward(face)) : central];
    });
    const scale = div(ONE, capacity);
    return add(
      ...[...fluxes, ...mixed, substitute(reaction, Object.fromEntries(gradient))].map((term) =>
        mul(scale, term),
      ),
    );
  };
}

/** The neighbours that any of a problem's stencils may reach. */
export function neighbourOffsets(problem: Problem, nodes: Nodes): Triple[] {
  const axial = nodes.axes.flatMap((axis) => [-1, 1].map((step) => nodes.offset(axis, step)));
  const diagonal = problem.mixed.flatMap(({ axes: [a, b] }) =>
    [-1, 1].flatMap((i) =>
      [-1, 1].map((j) =>
        triple((slot) => (slot === nodes.axes[a].slot ? i : slot === nodes.axes[b].slot ? j : 0)),
      ),
    ),
  );
  return [...axial, ...diagonal];
}
