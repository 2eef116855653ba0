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
  relativeCorrection: number;
  /** Whether the method has just changed its differences, so that a slope taken before is out of date. */
  changedScheme?: boolean;
}

/** The equations of one time step, at the current iterate. */
export interface NonlinearSystem {
  /** Computes the residuals, and writes each one's root mean square. */
  residual(norms: Float64Array): void;
  /** Solves the linearised equations for the corrections, until each residual is within its tolerance. */
  correct(tolerances: Float64Array): LinearOutcome;
}

/** An unknown, the correction to it, and the nodes where it is solved for. */
export interface Iterate {
  value: ArrayVariable;
  correction: ArrayVariable;
  box: Box;
}

export interface Stopping {
  shift: number;
  /** By unknown, for its residual. 0 where its size is not known yet. */
  tolerances: Float64Array;
  /** Whether the caller would rather shorten the step than wait for a slow iteration. */
  impatient?: boolean;
}

const LIMITS = {
  patient: { iterations: 100, halvings: 30 },
  impatient: { iterations: 12, halvings: 4 },
};
/** Below this size relative to u, a correction that does not help is round-off and not divergence. */
const NOISE = 1e-11;
/** Below this size the iteration is in its quadratic phase, where the residual may be all round-off. */
const NEAR_SOLUTION = 1e-7;
/** A linearised step is not worth solving further than this, since the linearisation does not hold. */
const FORCING_TERM = 1e-5;
/** The relative accuracy for an unknown whose size was not known when the step began. */
const FALLBACK_ACCURACY = 1e-15;

/** Newton's method with backtracking, for one unknown or several. */
export class Newton {
  readonly outcome: SolveOutcome = { status: "converged", iterations: 0, relativeCorrection: 0 };
  private readonly damping: Scalar;
  private readonly advances: Kernel[];
  private readonly points: number[];
  /** By unknown: the residual now and before the last correction, its tolerance, and the unknown's own size. */
  private readonly norms: Float64Array;
  private readonly earlierNorms: Float64Array;
  private readonly tolerances: Float64Array;
  private readonly sizes: Float64Array;
  private readonly linearTolerances: Float64Array;

  constructor(
    grid: Grid,
    iterates: readonly Iterate[],
    private readonly linear: boolean,
  ) {
    this.damping = grid.scalar();
    this.advances = iterates.map(({ value, correction, box }) => {
      const next = add(value.expr, mul(linear ? 1 : this.damping.expr, correction.expr));
      const sums = linear ? [] : [square(correction.expr), square(next)];
      return grid.kernel({ box, stores: [[value.expr, next]], sums });
    });
    this.points = iterates.map(({ box: { counts } }) => counts[0] * counts[1] * counts[2]);
    [this.norms, this.earlierNorms, this.tolerances, this.sizes, this.linearTolerances] = Array.from(
      { length: 5 },
      () => new Float64Array(iterates.length),
    );
  }

  solve(system: NonlinearSystem, stopping: Stopping): SolveOutcome {
    this.outcome.iterations = 0;
    this.outcome.relativeCorrection = 0;
    this.sizes.fill(0);
    system.residual(this.norms);
    this.setTolerances(stopping);
    this.outcome.status = this.linear ? this.solveOnce(system) : this.iterate(system, stopping);
    return this.outcome;
  }

  private solveOnce(system: NonlinearSystem): SolveOutcome["status"] {
    if (!Number.isFinite(this.excess(this.norms))) return "not-finite";
    const { converged, iterations } = system.correct(this.tolerances);
    this.outcome.iterations = Math.max(1, iterations);
    for (let i = 0; i < this.advances.length; i++) this.advances[i].run();
    return converged ? "converged" : "linear-solver-failed";
  }

  // The guess itself is never kept: errors of extrapolation all lean one way, and add up.
  private iterate(system: NonlinearSystem, stopping: Stopping): SolveOutcome["status"] {
    const { outcome, norms, earlierNorms, tolerances, linearTolerances } = this;
    const limits = stopping.impatient ? LIMITS.impatient : LIMITS.patient;
    let lastSize = 0;
    for (let iteration = 0; iteration < limits.iterations; iteration++) {
      const excess = this.excess(norms);
      if (!Number.isFinite(excess)) return "not-finite";
      for (let i = 0; i < norms.length; i++) {
        linearTolerances[i] = tolerances[i] * Math.max(0.5, FORCING_TERM * excess);
        earlierNorms[i] = norms[i];
      }
      const linear = system.correct(linearTolerances);
      outcome.iterations += Math.max(1, linear.iterations);
      const size = this.move(1);
      if (!Number.isFinite(size)) return "not-finite";
      outcome.relativeCorrection += size;
      system.residual(norms);
      this.setTolerances(stopping);
      const before = this.excess(earlierNorms);
      let after = this.excess(norms);
      if (after <= 1) return "converged";

      // On a fine grid the residual's round-off can lie above the tolerance; the corrections still tell. What is
      // left after one is about the contraction rate times its size (Hairer and Wanner, IV.8).
      const contraction = size < NEAR_SOLUTION && size < lastSize ? size / lastSize : 1;
      const isRoundOff = contraction * size <= Number.EPSILON || (size <= NOISE && after > before / 2);
      if (linear.converged && Number.isFinite(after) && isRoundOff) return "converged";

      // One equation of a system may get worse while all get nearer, so there shrinking corrections suffice.
      const isContracting = norms.length > 1 && (iteration === 0 || size < lastSize);
      const needsNoDescent = size < NEAR_SOLUTION || isContracting;
      for (let halvings = 1; !(after < before || (needsNoDescent && Number.isFinite(after))); halvings++) {
        if (halvings > limits.halvings) {
          if (!Number.isFinite(after)) return "not-finite";
          return linear.converged ? "stalled" : "linear-solver-failed";
        }
        this.move(-(0.5 ** halvings));
        system.residual(norms);
        after = this.excess(norms);
      }
      lastSize = size;
    }
    return "stalled";
  }

  private setTolerances({ shift, tolerances: given }: Stopping): void {
    const { tolerances, sizes, norms } = this;
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < given.length; i++) {
      const unit = shift * sizes[i];
      tolerances[i] = given[i]
        ? Math.max(given[i], 2 * Number.EPSILON * unit)
        : FALLBACK_ACCURACY * (unit || norms[i] || 0);
      if (tolerances[i] > 0) least = Math.min(least, tolerances[i]);
    }
    // An unknown that is 0 and has no residual yet can only be stirred by the others.
    for (let i = 0; i < given.length; i++) tolerances[i] ||= Number.isFinite(least) ? least : 1;
  }

  /** The largest residual over its tolerance, or NaN. */
  private excess(norms: Float64Array): number {
    let largest = 0;
    for (let i = 0; i < norms.length; i++)
      largest = Math.max(largest, Number.isFinite(norms[i]) ? norms[i] / this.tolerances[i] : Number.NaN);
    return Math.min(largest, Number.MAX_VALUE);
  }

  /** Adds a multiple of the corrections, and returns the largest one's size relative to its unknown. */
  private move(multiple: number): number {
    this.damping.value = multiple;
    let largest = 0;
    for (let i = 0; i < this.advances.length; i++) {
      const sums = this.advances[i].run();
      const [correction, value] = [sums.sum(0), sums.sum(1)];
      if (!Number.isFinite(value)) return Number.NaN;
      this.sizes[i] = Math.sqrt(value / this.points[i]);
      largest = Math.max(largest, correction && Math.sqrt(correction / Math.max(correction, value)));
    }
    return largest;
  }
}
