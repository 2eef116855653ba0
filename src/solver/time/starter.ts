import type { Kernel } from "../../expr/kernel/kernel.js";
import type { ArrayVariable } from "../../expr/kernel/variables.js";
import { add } from "../../expr/tree.js";
import { SolveFailure } from "../failure.js";
import type { Problem } from "../problem.js";
import { short } from "../short.js";
import type { Discretisation, State } from "../space/discretisation.js";
import type { History } from "./history.js";

/** A step of this share of the run moves nothing that is stored, but satisfies whatever must hold at once. */
const INSTANT = 1e-14;
/** A step of this share of the first gives its slope to three digits. A shorter one would magnify round-off into lost mass. */
const SLOPE_STEP = 1e-3;
/** The response to the data over a short step is trusted to foretell this share of the solution's spread. */
const FORETOLD_SHARE = 0.01;

/** What a multistep method lacks at its start, and again after a switch: a consistent state and a slope. */
export class Starter {
  /** By component. */
  readonly slopes: ArrayVariable[];
  private readonly slopeData: Float64Array[];
  private readonly tolerances: Float64Array;
  private slopeTime = Number.NaN;
  private hasSlope = false;
  private additions: Kernel[] | undefined;

  constructor(
    private readonly space: Discretisation,
    private readonly history: History,
    private readonly problem: Problem,
  ) {
    this.slopes = history.trial.map(() => space.nodes.grid.field());
    this.slopeData = this.slopes.map(({ data }) => data);
    this.tolerances = new Float64Array(problem.unknowns.length);
  }

  /** Leaves the initial state as the history's trial solution. */
  initialise(): void {
    this.history.clear();
    this.space.initialise(this.history.trial);
    this.settle(0, this.history.trial);
    this.forgetSlope();
  }

  restart(t: number): void {
    this.history.depth = 1;
    this.settle(t, this.history.newest);
  }

  /**
   * By unknown, a low estimate of how far a solution that starts flat will move: from its response to the data
   * at the given times, over a short step k. 0 for one that does not start flat.
   */
  foretellSpreads(times: readonly number[], k: number): Float64Array {
    const { history, slopeData, tolerances } = this;
    const spreads = new Float64Array(tolerances.length);
    this.initialise();
    const levels = Array.from(spreads, (_, i) => {
      const extremes = history.extremes(i);
      return extremes.maximum(0) === -extremes.maximum(1) ? extremes.maximum(0) : undefined;
    });
    if (levels.every((level) => level === undefined)) return spreads;
    for (const [c, values] of history.trial.entries()) slopeData[c].set(values);
    for (const t of times) {
      if (!this.eulerStep(t, k, slopeData, history.trial)) continue;
      for (const [i, level] of levels.entries()) {
        const extremes = history.extremes(i);
        if (level === undefined) continue;
        spreads[i] = Math.max(
          spreads[i],
          FORETOLD_SHARE * Math.max(extremes.maximum(0) - level, extremes.maximum(1) + level),
        );
      }
    }
    return spreads;
  }

  /** Writes `slopes` at the newest solution, before a first step k. Returns whether it could. */
  takeSlope(t: number, k: number): boolean {
    const { space, slopeData } = this;
    const { newest } = this.history;
    if (this.slopeTime === t) return this.hasSlope;
    this.slopeTime = t;
    if (space.explicit) {
      space.rightSide(t, newest, slopeData);
      this.hasSlope = true;
      return true;
    }
    const step = SLOPE_STEP * k;
    this.hasSlope = this.eulerStep(t + step, step, newest, slopeData);
    for (const [c, slope] of slopeData.entries())
      for (let i = 0; i < slope.length; i++) slope[i] = this.hasSlope ? (slope[i] - newest[c][i]) / step : 0;
    return this.hasSlope;
  }

  forgetSlope(): void {
    this.slopeTime = Number.NaN;
  }

  /** Adds the slopes to the known part of the step's formula. */
  addSlope(): void {
    this.additions ??= this.slopes.map(({ expr }, c) => {
      const known = this.history.knownVariable(c).expr;
      return this.space.nodes.grid.kernel({
        box: this.space.explicit ? this.space.nodes.freeBox(c) : undefined,
        stores: [[known, add(known, expr)]],
      });
    });
    for (const addition of this.additions) addition.run();
  }

  /** Gives elliptic and algebraic unknowns the values that go with the rest. */
  private settle(t: number, state: State): void {
    if (this.space.explicit) return;
    const instant = INSTANT * this.problem.endTime;
    if (this.eulerStep(t || instant, instant, state, state)) return;
    throw new SolveFailure(
      "no-convergence",
      `At t = ${short(t)} no values were found that satisfy the equations and conditions with no time derivative. Check that a solution exists, and give an unknown with no time derivative a first guess in problem.initial. A condition that does not vary with its unknown at the start, such as min(H, 0) = -1 where H > 0, must be written as a value of that unknown.`,
      t,
    );
  }

  /** A backward Euler step, solved to round-off. It overwrites the known part of the history's formula. */
  private eulerStep(t: number, k: number, from: State, to: State): boolean {
    const { known } = this.history;
    for (const [c, values] of from.entries()) {
      for (let i = 0; i < values.length; i++) known[c][i] = values[i] / k;
      if (to !== from) to[c].set(values);
    }
    return (
      this.space.solve({ t, shift: 1 / k, history: known, state: to, tolerances: this.tolerances }).status ===
      "converged"
    );
  }
}
