import type { Kernel } from "../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../expr/kernel/variables.js";
import { add, call, mul, square, sub } from "../expr/tree.js";
import type { SolveOutcome } from "./algebra/newton.js";
import { diagnose, type Trouble } from "./diagnosis.js";
import { type Problem, shownUnknowns } from "./problem.js";
import type { Discretisation, ImplicitStep, State } from "./space/discretisation.js";
import { pointsIn } from "./space/nodes.js";
import { bdfWeights, errorConstant, errorPerDifference, HIGHEST_ORDER } from "./time/bdf.js";
import type { Step, StepController, Trial } from "./time/controller.js";
import { History } from "./time/history.js";
import { lagrangeWeight } from "./time/polynomial.js";
import { Starter } from "./time/starter.js";

export type Start = "backward-euler" | "trapezoidal";

/** A root this far from the guess, relative to its size, may be a false one. */
const SUSPICIOUS_CORRECTION = 0.25;
/** Two solutions whose ages differ by less than this share say nothing of curvature. */
const SAME_INSTANT = 1e-4;

/** Fully implicit BDF steps of any sizes: of order 2, or as the controller says. It serves one run after another. */
export class Stepper implements Trial {
  readonly history: History;
  readonly starter: Starter;
  /** Of the last step taken: its number, end, size, ratio to the one before (0 for the first), and when its data were taken. */
  n = 0;
  t = 0;
  k = 0;
  r = 0;
  dataTime = 0;
  iterations = 0;
  rejectedSteps = 0;
  /** The equation last solved. */
  readonly equation: ImplicitStep;
  private controller!: StepController;
  private start!: Start;
  private step!: Step;
  private order = 1;
  private initialPeak = 0;
  private readonly shown: number;
  private readonly weights = new Float64Array(HIGHEST_ORDER);
  private readonly differences = new Float64Array(3);
  private tangents: Kernel[] | undefined;
  private branch: Kernel | undefined;
  private readonly size: Scalar;

  constructor(
    readonly space: Discretisation,
    private readonly problem: Problem,
    private readonly maxOrder = 2,
  ) {
    const { nodes, iterative, components } = space;
    const unknowns = problem.unknowns.length;
    const isBdf2 = maxOrder <= 2;
    const boxes = Array.from({ length: components }, (_, c) =>
      c < unknowns ? nodes.freeBox(c) : nodes.grid.everywhere,
    );
    this.history = new History(nodes, boxes, {
      kept: isBdf2 ? (iterative ? 5 : 3) : maxOrder + 1,
      extrapolates: iterative,
      measures: iterative && isBdf2,
      comparisons: isBdf2 ? 1 : 3,
    });
    const { trial, known } = this.history;
    this.equation = { t: 0, shift: 0, history: known, state: trial, tolerances: new Float64Array(unknowns) };
    this.starter = new Starter(space, this.history, problem);
    this.shown = shownUnknowns(problem).length;
    this.size = nodes.grid.scalar();
  }

  /** The solution at `t`. */
  get state(): State {
    return this.history.newest;
  }

  get finished(): boolean {
    return this.controller.finished;
  }

  get progress(): number {
    return this.controller.progress;
  }

  get estimatedOrder(): number {
    return Math.max(1, Math.min(this.order, this.history.depth - 1));
  }

  /** For kernels: an unknown at `t`, or some steps before. */
  variable(unknown: number, age = 0): ArrayVariable {
    return this.history.variable(unknown, age);
  }

  begin(controller: StepController, start: Start): void {
    const { history } = this;
    this.controller = controller;
    this.start = start;
    this.n = this.t = this.k = this.r = this.dataTime = this.iterations = this.rejectedSteps = 0;
    this.equation.impatient = controller.adaptive;
    this.starter.initialise();
    controller.begin?.(this);
    this.initialPeak = 0;
    for (let i = 0; i < this.shown; i++) {
      const extremes = history.extremes(i);
      this.initialPeak = Math.max(this.initialPeak, extremes.maximum(0), extremes.maximum(1));
    }
    history.push(0);
  }

  /** Takes one step. A step that is turned down leaves the accepted solutions as they were. */
  advance(): void {
    const { controller, history } = this;
    let trouble: Trouble | undefined;
    while (!controller.stuck) {
      const step = controller.propose();
      const { k, t, dataTime, restartTime } = step;
      this.step = step;
      if (restartTime !== undefined && history.depth > 1) this.starter.restart(restartTime);
      this.order = Math.min(step.order, history.depth);
      // Solve from the extrapolated guess; if that fails, from the last solution.
      trouble = this.attempt(this.maxOrder > 2 ? this.order + 1 : history.ages.length);
      if (trouble && history.depth > 1) trouble = this.attempt(1);
      if (trouble) controller.failed();
      else if (controller.accept(this)) {
        history.push(k);
        this.r = this.n++ ? k / this.k : 0;
        this.k = k;
        this.t = t;
        this.dataTime = dataTime;
        return;
      }
      this.rejectedSteps++;
    }
    throw this.failure(trouble ?? "too-inaccurate");
  }

  /** An unknown at a time within the last step, from that step's own polynomial. `out` may be left unused. */
  solutionAt(time: number, unknown: number, out: Float64Array): Float64Array {
    const { ages, depth } = this.history;
    const newest = this.state[unknown];
    if (time === this.t) return newest;
    let count = Math.min(Math.max(this.order, 2) + 1, depth);
    for (let j = 2; j < count; j++) if (ages[j] <= (1 + SAME_INSTANT) * ages[j - 1]) count = j;
    const offsets = ages.map((age) => this.t - time - age);
    out.set(newest);
    for (let age = 1; age < count; age++) {
      const weight = lagrangeWeight(offsets, count, age);
      const { data } = this.variable(unknown, age);
      for (let i = 0; i < out.length; i++) out[i] += weight * (data[i] - newest[i]);
    }
    return out;
  }

  ranges(lows: Float64Array, highs: Float64Array): void {
    for (let i = 0; i < lows.length; i++) {
      const extremes = this.history.extremes(i);
      highs[i] = extremes.maximum(0);
      lows[i] = -extremes.maximum(1);
    }
  }

  localErrors(scales: Float64Array, out: Float64Array): void {
    const { history, differences, estimatedOrder: order } = this;
    const { k } = this.step;
    out.fill(Number.NaN);
    if (history.depth === 1) {
      out[1] = this.firstStepError(scales);
      return;
    }
    const [first, last] = this.maxOrder > 2 ? [0, 2] : [1, 1];
    const span = history.beginComparison(k, order + first);
    out.fill(0, first, last + 1);
    for (let i = 0; i < this.shown; i++) {
      history.compare(i, span, differences);
      for (let j = first; j <= last; j++) out[j] = Math.max(out[j], differences[j - first] / scales[i]);
    }
    for (let j = first; j <= last; j++) {
      const other = order + j - 1;
      out[j] *= other >= 1 && other < history.depth ? errorPerDifference(k, history.ages, other) : Number.NaN;
    }
  }

  /** The distance from the tangent; or where there is none, as for data such as 1/sqrt(t), the whole change. */
  private firstStepError(scales: Float64Array): number {
    const { starter, space } = this;
    const { k, restartTime } = this.step;
    this.tangents ??= starter.slopes.slice(0, this.shown).map((slope, i) => {
      const change = call("group", sub(this.variable(i, -1).expr, this.variable(i).expr));
      const sums = [square(sub(change, mul(this.size.expr, slope.expr))), square(change)];
      return space.nodes.grid.kernel({ box: space.nodes.freeBox(i), sums });
    });
    const hasSlope = starter.takeSlope(restartTime as number, k);
    this.size.value = k;
    return this.tangents.reduce((largest, kernel, i) => {
      const squares = hasSlope && Number.isFinite(kernel.run().sum(0)) ? kernel.sum(0) : kernel.run().sum(1);
      return Math.max(largest, Math.sqrt(squares / pointsIn(space.nodes.freeBox(i))) / scales[i]);
    }, 0);
  }

  /** Solves the step's equation from a guess through `points` solutions. */
  private attempt(points: number): Trouble | undefined {
    const { history, space, equation, order } = this;
    const { k, dataTime, restartTime } = this.step;
    // The trapezoidal rule is a backward Euler step of half the size, with the first slope added.
    const isTrapezoidal = history.depth === 1 && this.start === "trapezoidal";
    if (history.depth === 1 && (isTrapezoidal || this.controller.adaptive))
      this.starter.takeSlope(restartTime as number, k);
    equation.t = dataTime;
    equation.shift = bdfWeights(isTrapezoidal ? k / 2 : k, history.ages, order, this.weights);
    history.predict(k, this.weights, order, points);
    if (isTrapezoidal) this.starter.addSlope();
    this.setTolerances();
    const outcome = space.solve(equation);
    this.iterations += outcome.iterations;
    if (isTrapezoidal && outcome.changedScheme) {
      this.starter.forgetSlope();
      return this.attempt(points);
    }
    if (outcome.status !== "converged") return outcome.status;
    return this.isOnWrongBranch(outcome) ? "wrong-branch" : undefined;
  }

  private setTolerances(): void {
    const { controller, history } = this;
    const { shift, tolerances } = this.equation;
    const { k } = this.step;
    const { scales, accuracy, defectShare } = controller;
    for (let i = 0; i < tolerances.length; i++) {
      const size = history.sizes[i];
      let error = accuracy * (scales ? scales[i] : size);
      // The residual and the method's defect pass through the same inverse, so their ratio is that of the errors.
      if (this.maxOrder <= 2)
        error = Math.min(
          error,
          defectShare * errorConstant(k, k / this.k) * history.thirdDerivatives[i] || 0,
        );
      tolerances[i] = shift * Math.max(error, 2 * Number.EPSILON * size);
    }
  }

  /**
   * Past a blow-up, or with a step far too long, the step's equation can still have a root, of the wrong
   * sign. It is known by lying against the direction that the equation pulls U^(n-1) in. An adaptive step's
   * error estimate turns such a root down in any case.
   */
  private isOnWrongBranch({ relativeCorrection }: SolveOutcome): boolean {
    const { history, starter, space } = this;
    const canTell = space.explicit && space.components === 1 && !space.linear && !this.controller.adaptive;
    if (!canTell || !(relativeCorrection > SUSPICIOUS_CORRECTION)) return false;
    if (!this.branch) {
      const [trial, newest] = [-1, 0].map((age) => this.variable(0, age).expr);
      const pull = add(
        sub(history.knownVariable(0).expr, mul(this.size.expr, newest)),
        starter.slopes[0].expr,
      );
      this.branch = space.nodes.grid.kernel({
        box: space.nodes.freeBox(0),
        sums: [mul(pull, sub(trial, newest))],
      });
    }
    const newest = this.state[0].slice();
    starter.takeSlope(this.step.dataTime, this.step.k);
    this.state[0].set(newest);
    starter.forgetSlope();
    this.size.value = this.equation.shift;
    return this.branch.run().sum() < 0;
  }

  private failure(trouble: Trouble): Error {
    const { t, initialPeak, space } = this;
    const peakOf = (values: Float64Array): number =>
      values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
    const peaks = [0, 1, 2]
      .slice(0, this.n + 1)
      .map((age) =>
        Math.max(...shownUnknowns(this.problem).map((_, i) => peakOf(this.variable(i, age).data))),
      );
    const { adaptive } = this.controller;
    return diagnose({
      trouble,
      t,
      k: this.step.k,
      lastStep: this.k,
      adaptive,
      linear: space.linear,
      initialPeak,
      peaks,
    });
  }
}
