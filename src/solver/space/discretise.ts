import { derivative } from "../../expr/derivative.js";
import type { Heap } from "../../expr/heap.js";
import { add, type Expr, sub } from "../../expr/tree.js";
import type { Problem } from "../problem.js";
import type { Discretisation, SpaceMethod } from "./discretisation.js";
import { FiniteDifference } from "./finite-difference.js";
import { Fourier } from "./fourier.js";
import { fencedReaction } from "./poles.js";

export function discretise(
  heap: Heap,
  problem: Problem,
  method: SpaceMethod,
  cells: readonly number[],
): Discretisation {
  const fenced = { ...problem, reaction: fencedReaction(problem) };
  const plain =
    method === "fourier" ? new Fourier(heap, fenced, cells) : new FiniteDifference(heap, fenced, cells);
  return problem.discreteForcing && problem.exact ? manufactured(plain, problem.exact) : plain;
}

/** Adds `exact_t - F(t, exact)` to F, so that `exact` solves the system on the grid. */
function manufactured(plain: Discretisation, exact: Expr): Discretisation {
  const { nodes, linear, iterative, spectra } = plain;
  const { grid, unknowns: box } = nodes;
  const [forcing, scratch, given, forced] = [grid.field(), grid.field(), grid.array(), grid.array()];
  const sample = grid.kernel({ stores: [[scratch.expr, exact]] });
  const balance = grid.kernel({ box, stores: [[forcing.expr, sub(derivative(exact, "t"), forcing.expr)]] });
  const addForcing = grid.kernel({ box, stores: [[forced.expr, add(given.expr, forcing.expr)]] });
  const force = (t: number, from: Float64Array, to: Float64Array): void => {
    sample.run(t);
    plain.slope(t, scratch.data, forcing.data);
    balance.run(t);
    given.bind(from);
    forced.bind(to);
    addForcing.run();
  };
  return {
    ...{ nodes, linear, iterative, spectra },
    forcing: add(plain.forcing, forcing.expr),
    initialise: (u) => plain.initialise(u),
    slope(t, u, out) {
      plain.slope(t, u, out);
      force(t, out, out);
    },
    solve(t, shift, rhs, u, tolerance) {
      force(t, rhs, scratch.data);
      return plain.solve(t, shift, scratch.data, u, tolerance);
    },
  };
}
