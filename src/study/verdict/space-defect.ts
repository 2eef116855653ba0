import { derivative } from "../../expr/derivative.js";
import { withHeap } from "../../expr/heap.js";
import { mul, square, sub } from "../../expr/tree.js";
import { discretise } from "../../solver/space/discretise.js";
import type { Level } from "../../spec/levels.js";
import type { Study } from "../../spec/study.js";
import { memoryOf } from "../cost.js";

/** How far the exact solution is from solving the equation on a grid, in the H norm. */
export interface SpaceDefect {
  whole: number;
  /** Leaving out the faces. It falls at second order if the grid resolves a smooth solution. */
  inside: number;
}

/** Of a problem that is not one equation for u_t. */
const UNMEASURED = { whole: Number.POSITIVE_INFINITY, inside: Number.POSITIVE_INFINITY };

const measured = new WeakMap<Level, SpaceDefect>();

/** The largest at a few times. Only an order that falls short calls for it, so runs do not measure it. */
export function spaceDefect({ problem, method = "finite-difference" }: Study, level: Level): SpaceDefect {
  const { endTime } = problem;
  const [{ exact }, other] = problem.unknowns;
  if (!exact || problem.discreteForcing) return { whole: 0, inside: 0 };
  const defect =
    measured.get(level) ??
    withHeap(memoryOf(problem, level), (heap) => {
      const space = discretise(heap, problem, { method, partitions: level.partitions, central: true });
      if (other || !space.explicit) return UNMEASURED;
      const { grid, inside } = space.nodes;
      const [unknowns, unknownWeight] = [space.nodes.freeBox(0), space.nodes.freeWeight(0)];
      const [u, slope] = [grid.field(), grid.field()];
      const sample = grid.kernel({ stores: [[u.expr, exact]] });
      const sums = [mul(unknownWeight, square(sub(derivative(exact, "t"), slope.expr)))];
      const [everywhere, within] = [unknowns, inside].map((box) => grid.kernel({ box, sums }));
      const largest = { whole: 0, inside: 0 };
      for (const t of [0.013, 0.37, 0.94].map((share) => share * endTime)) {
        sample.run(t);
        space.rightSide(t, [u.data], [slope.data]);
        largest.whole = Math.max(largest.whole, Math.sqrt(everywhere.run(t).sum()));
        largest.inside = Math.max(largest.inside, Math.sqrt(within.run(t).sum()));
      }
      return largest;
    });
  measured.set(level, defect);
  return defect;
}
