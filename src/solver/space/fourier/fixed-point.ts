import type { Grid } from "../../../expr/kernel/grid.js";
import type { SolveOutcome } from "../../algebra/newton.js";
import type { Problem } from "../../problem.js";
import type { ImplicitStep } from "../discretisation.js";
import type { Spectra } from "../spectra.js";
import type { StepEquation } from "../step-equation.js";
import { Contraction } from "./contraction.js";
import { Loads } from "./loads.js";
import { Modes } from "./modes.js";
import type { Splitting } from "./splitting.js";

/** Above this contraction, Newton's method takes fewer transforms. */
const SLOWEST = 0.6;
/** The bound on the contraction pairs the worst node with the worst mode, so it may be higher. At 1 it says nothing. */
const LARGEST_BOUND = 0.9;
const MAX_ITERATIONS = 60;
/** An iteration that stalls within this multiple of its tolerance has met round-off. */
const ROUND_OFF_MARGIN = 50;

/**
 * Solves a step of `0 = L U + N(U)`, where L has constant coefficients, by the iteration
 * `-(L + C) U = N(U) - C U`. With C in the middle of the range of dN/dU, it contracts by about the step size.
 * The residual is the change in that right side, so testing it takes no transform.
 */
export class FixedPoint {
  readonly outcome: SolveOutcome = { status: "converged", iterations: 0, relativeCorrection: 0 };
  private readonly loads: Loads;
  private readonly modes: Modes;
  private readonly contraction: Contraction | undefined;
  /** The unknowns that no load needs at the nodes, which are written once, at the end. */
  private readonly unsampled: number[];

  constructor(
    problem: Problem,
    grid: Grid,
    private readonly spectra: Spectra,
    private readonly equation: StepEquation,
    { linear, loads }: Splitting,
  ) {
    this.loads = new Loads(grid, spectra, equation, loads);
    this.modes = new Modes(problem, spectra, this.loads, linear, equation.shift.expr);
    if (this.loads.varying) this.contraction = new Contraction(problem, this.loads, this.modes);
    this.unsampled = [...linear.keys()].filter((unknown) => !this.loads.sampled.includes(unknown));
  }

  /** Whether one iteration is exact. */
  get direct(): boolean {
    return !this.contraction;
  }

  reset(): void {
    for (const { centre } of this.loads.couplings) centre.value = 0;
    this.contraction?.forget();
  }

  /** Whether `outcome` is the step's. If not, the guess is as it was. */
  solve(step: ImplicitStep): boolean {
    const { loads, spectra } = this;
    this.outcome.iterations = 0;
    this.equation.begin(step, step.state);
    loads.begin();
    if (!this.iterate(step)) {
      loads.restoreGuess();
      return false;
    }
    for (const unknown of this.unsampled) spectra.transform.inverse(spectra.of(unknown), step.state[unknown]);
    loads.recentre();
    // A mode that is not finite shows at every node.
    const allFinite = this.unsampled.every((unknown) => Number.isFinite(step.state[unknown][0]));
    this.outcome.status = allFinite ? "converged" : "not-finite";
    spectra.holds = step.state[0];
    return true;
  }

  private iterate({ t, shift, tolerances }: ImplicitStep): boolean {
    const { contraction, loads, modes, outcome } = this;
    const rate = contraction?.rate(t, shift) ?? 0;
    if (!(rate < LARGEST_BOUND)) return false;
    modes.prepare(t, shift);
    let before = Number.POSITIVE_INFINITY;
    while (outcome.iterations < MAX_ITERATIONS) {
      loads.transform(outcome.iterations++ === 0);
      modes.solve();
      loads.update();
      // The moves still to come form a geometric series.
      const excess = contraction?.excess(tolerances, (1 - rate) / shift) ?? 0;
      if (excess <= 1) return true;
      if (!(excess < SLOWEST * before)) return excess <= ROUND_OFF_MARGIN && this.isAtRoundOff();
      before = excess;
    }
    return false;
  }

  private isAtRoundOff(): boolean {
    const { changes, sizes } = this.loads;
    return changes.every((change, l) => change <= ROUND_OFF_MARGIN ** 2 * Number.EPSILON * sizes[l]);
  }
}
