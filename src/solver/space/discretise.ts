import type { Heap } from "../../expr/heap.js";
import { exactSolution, type Problem } from "../problem.js";
import type { Discretisation, SpaceMethod } from "./discretisation.js";
import { FiniteDifference } from "./finite-difference.js";
import { Fourier } from "./fourier.js";
import { guarded } from "./guards.js";
import { manufactured } from "./manufactured.js";
import { cellCount, Nodes, type Partition } from "./nodes.js";
import { hasDrift, UpwindWhenNeeded } from "./upwind.js";

export interface SpaceChoice {
  method: SpaceMethod;
  partitions: readonly Partition[];
  /** Never upwind. Levels that are extrapolated from must all have one scheme. */
  central?: boolean;
}

export function discretise(
  heap: Heap,
  given: Problem,
  { method, partitions, central }: SpaceChoice,
): Discretisation {
  const problem = guarded(given);
  const exact = problem.discreteForcing && exactSolution(problem);
  const build = (form: Problem): Discretisation => {
    if (method === "fourier") return new Fourier(heap, form, partitions.map(cellCount));
    const nodes = new Nodes(heap, form.axes, partitions, 1);
    return central || exact || !hasDrift(form)
      ? new FiniteDifference(nodes, form)
      : new UpwindWhenNeeded(nodes, form);
  };
  return exact ? manufactured(build, problem, exact) : build(problem);
}
