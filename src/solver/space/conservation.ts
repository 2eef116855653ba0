import type { Kernel } from "../../expr/kernel/kernel.js";
import type { Scalar } from "../../expr/kernel/variables.js";
import { add, type Expr, is, mul, sub } from "../../expr/tree.js";
import { facesOf, type Problem } from "../problem.js";
import type { Nodes } from "./nodes.js";
import type { StepEquation } from "./step-equation.js";

/**
 * An iteration that stops short leaves a residual, whose sum over the cells is mass lost or gained. Adding the
 * constant that makes that sum 0 conserves to round-off, and is no larger than the iteration's own error.
 */
export class Conservation {
  private readonly totals: Kernel;
  private readonly offset: Scalar;
  private readonly mend: Kernel;

  /** Not with a reaction, which might grow the constant from where the unknown should stay 0. */
  static applies(problem: Problem, unknown: number): boolean {
    const { storage, divergences, reaction } = problem.equations[unknown];
    const isPinned = facesOf(problem).some(({ values }) => values[unknown]);
    return storage.length > 0 && divergences.length > 0 && is(reaction, 0) && !isPinned;
  }

  constructor(
    { grid }: Nodes,
    private readonly step: StepEquation,
    unknown: number,
    rowWeight: Expr,
    rowSum: Expr,
  ) {
    const value = step.state[unknown].expr;
    this.offset = grid.scalar();
    this.totals = grid.kernel({
      sums: [step.out[unknown].expr, sub(step.shift.expr, rowSum), step.shift.expr].map((e) =>
        mul(rowWeight, e),
      ),
    });
    this.mend = grid.kernel({ stores: [[value, add(value, this.offset.expr)]] });
  }

  /** The residual must be that of the solution in hand. */
  run(): void {
    const totals = this.totals.run(this.step.t);
    // Where a face feeds growth, or little is stored, a constant hardly moves the sum.
    if (!(totals.sum(1) > 0.1 * totals.sum(2))) return;
    this.offset.value = totals.sum(0) / totals.sum(1);
    this.mend.run();
  }
}
