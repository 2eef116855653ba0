import type { Grid } from "../../expr/kernel/grid.js";
import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable, Box, Scalar } from "../../expr/kernel/variables.js";
import { add, mul, square } from "../../expr/tree.js";
import type { LinearOutcome } from "./stencil.js";

export interface SolveOutcome {
  status: "converged" | "not-finite" | "linear-solver-failed" | "stalled";
  /** Linear iterations; a direct solve counts as one. */
  iterations: number;
  /** For a nonlinear problem, how far the solution lies from the guess, relative to its size. */
  moved: number;
}

/** The equation of one time step, at the current iterate. */
export interface StepEquation {
  /** Computes the residual and returns its root mean square. */
  residual(): number;
  /** Solves the linearised equation for the correction. */
  correct(tolerance: number): LinearOutcome;
}

const MAX_ITERATIONS = 100;
const MAX_HALVINGS = 30;
/** Below this size relative to u, a correction that does not help is round-off and not divergence. */
const NOISE = 1e-11;

/** Newton's method with backtracking, on `u += correction`. */
export class Newton {
  readonly outcome: SolveOutcome = { status: "converged", iterations: 0, moved: 0 };
  private readonly damping: Scalar;
  private readonly advance: Kernel;

  constructor(
    grid: Grid,
    box: Box,
    u: ArrayVariable,
    correction: ArrayVariable,
    private readonly linear: boolean,
  ) {
    this.damping = grid.scalar();
    const next = add(u.expr, mul(linear ? 1 : this.damping.expr, correction.expr));
    const sums = linear ? [] : [square(correction.expr), square(next)];
    this.advance = grid.kernel({ box, stores: [[u.expr, next]], sums });
  }

  solve(equation: StepEquation, tolerance: number): SolveOutcome {
    this.outcome.iterations = 0;
    this.outcome.moved = 0;
    this.outcome.status = this.iterate(equation, tolerance);
    return this.outcome;
  }

  private iterate(equation: StepEquation, tolerance: number): SolveOutcome["status"] {
    const { outcome } = this;
    let residual = equation.residual();
    let before = 0;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      if (!Number.isFinite(residual)) return "not-finite";
      // The guess itself is never kept: errors of extrapolation all lean one way, and add up.
      if (iteration > 0 && residual <= tolerance) return "converged";
      // A nonlinear step is not worth solving much further than its linearisation holds.
      const linear = equation.correct(this.linear ? tolerance : Math.max(tolerance / 2, 1e-5 * residual));
      outcome.iterations += Math.max(1, linear.iterations);
      if (this.linear) {
        this.advance.run();
        return linear.converged ? "converged" : "linear-solver-failed";
      }
      const size = this.move(1);
      if (!Number.isFinite(size)) return "not-finite";
      outcome.moved += size;

      let next = equation.residual();
      // On a fine grid the residual's round-off can lie above the tolerance; the corrections still tell.
      const remaining = size < 1e-7 && size < before ? (size * size) / before : size;
      if (linear.converged && Number.isFinite(next)) {
        if (remaining <= Number.EPSILON || (size <= NOISE && next > residual / 2)) return "converged";
      }
      for (let halvings = 1; !(next < residual); halvings++) {
        if (halvings > MAX_HALVINGS) {
          if (!Number.isFinite(next)) return "not-finite";
          return linear.converged ? "stalled" : "linear-solver-failed";
        }
        // So near the solution, a residual that does not fall is all round-off.
        if (size < 1e-7 && Number.isFinite(next)) break;
        this.move(-(0.5 ** halvings));
        next = equation.residual();
      }
      residual = next;
      before = size;
    }
    return "stalled";
  }

  /** Adds a multiple of the correction, and returns the correction's size relative to u. */
  private move(multiple: number): number {
    this.damping.value = multiple;
    const sums = this.advance.run();
    if (!Number.isFinite(sums.sum(1))) return Number.NaN;
    return sums.sum(0) && Math.sqrt(sums.sum(0) / Math.max(sums.sum(0), sums.sum(1)));
  }
}
