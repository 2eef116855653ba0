import type { Kernel } from "../expr/kernel/kernel.js";
import type { ArrayVariable, Scalar } from "../expr/kernel/variables.js";
import { add, mul, sub } from "../expr/tree.js";
import { diagnose, type Trouble } from "./diagnosis.js";
import type { Discretisation } from "./space/discretisation.js";
import { type Bdf2Weights, bdf2Weights, errorConstant } from "./time/bdf2.js";
import type { Step, StepController, Trial } from "./time/controller.js";
import { Past } from "./time/past.js";

export type Start = "backward-euler" | "trapezoidal";

/** The variable step-size BDF2 method, fully implicit, on any sequence of steps. It can serve one run after another. */
export class Stepper implements Trial {
  readonly past: Past;
  /** Of the last step taken: its number, end, size, ratio to the one before (0 for the first), and when its data were taken. */
  n = 0;
  t = 0;
  k = 0;
  r = 0;
  dataTime = 0;
  iterations = 0;
  rejectedSteps = 0;
  private controller!: StepController;
  private start!: Start;
  private step!: Step;
  private initialPeak = 0;
  private slopeTime = Number.NaN;
  private readonly weights: Bdf2Weights = { shift: 0, last: 0, older: 0 };
  /** F at the newest solution, where a start needs it. */
  private readonly slope: ArrayVariable;
  private readonly addSlope: Kernel;
  private branch: { shift: Scalar; alignment: Kernel } | undefined;

  constructor(readonly space: Discretisation) {
    const { grid, unknowns: box } = space.nodes;
    this.past = new Past(space.nodes, space.iterative);
    this.slope = grid.field();
    const rhs = this.past.rhs.expr;
    this.addSlope = grid.kernel({ box, stores: [[rhs, add(rhs, this.slope.expr)]] });
  }

  /** The solution at `t`. */
  get u(): Float64Array {
    return this.past.levels[1].data;
  }

  get finished(): boolean {
    return this.controller.finished;
  }

  get progress(): number {
    return this.controller.progress;
  }

  get errorOrder(): number {
    return this.past.depth < 3 ? 2 : 3;
  }

  /**
   * A low estimate of how large a solution that starts from 0 will get, from its response to the data at
   * the given times over a short step. Without it, the far tail of a pulse would be resolved to full accuracy.
   */
  responseScale(times: readonly number[], k: number): number {
    const { past, space } = this;
    const u = past.levels[0].data;
    space.initialise(u);
    if (past.peak() > 0) return 0;
    const responses = times.map((t) => {
      const { status } = space.solve(t, 1 / k, past.rhs.data.fill(0), u.fill(0), 0);
      return status === "converged" ? past.peak() : 0;
    });
    return 0.01 * Math.max(...responses);
  }

  begin(controller: StepController, start: Start): void {
    this.controller = controller;
    this.start = start;
    this.n = this.t = this.k = this.r = this.dataTime = this.iterations = this.rejectedSteps = 0;
    this.slopeTime = Number.NaN;
    this.space.initialise(this.past.levels[0].data);
    this.initialPeak = this.past.peak();
    this.past.push(0);
    this.past.depth = 1;
  }

  /** Takes one step. A step that is turned down leaves the accepted solutions as they were. */
  advance(): void {
    const { controller, past } = this;
    let trouble: Trouble | undefined;
    while (!controller.stuck) {
      const step = controller.propose();
      const { k, t, dataTime } = step;
      this.step = step;
      if (step.restartTime !== undefined) past.depth = 1;
      trouble = this.attempt(past.ages.length) && this.attempt(1);
      if (trouble) controller.failed();
      else if (controller.accept(this)) {
        past.push(k);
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

  localError(scale: number): number {
    const { past } = this;
    const { k } = this.step;
    if (past.depth === 1) {
      this.takeSlope();
      const gap = past.tangentGap(k, this.slope, scale);
      // Data such as 1/sqrt(t) have no tangent at the start.
      return Number.isFinite(gap) ? gap : past.gap(k, 1, scale);
    }
    if (past.depth === 2) return (past.gap(k, 2, scale) * k) / (k + this.k);
    const extrapolationError = (k * (k + past.ages[1]) * (k + past.ages[2])) / 6;
    return (past.gap(k, 3, scale) * errorConstant(k, k / this.k)) / extrapolationError;
  }

  peak(): number {
    return Math.max(this.initialPeak, this.past.peak());
  }

  private takeSlope(): void {
    const time = this.step.restartTime as number;
    if (this.slopeTime !== time) this.space.slope(time, this.u, this.slope.data);
    this.slopeTime = time;
  }

  /** Solves the step's equation from a guess through `points` solutions. */
  private attempt(points: number): Trouble | undefined {
    const { past, space, controller } = this;
    const { k, dataTime } = this.step;
    const starting = past.depth === 1;
    const trapezoidal = starting && this.start === "trapezoidal";
    // The trapezoidal rule is a backward Euler step of half the size, with F(t_0, U^0) added.
    const { shift, last, older } = bdf2Weights(
      trapezoidal ? k / 2 : k,
      starting ? 0 : k / this.k,
      this.weights,
    );
    past.predict(k, last, older, points);
    if (trapezoidal) {
      this.takeSlope();
      this.addSlope.run();
    }
    // The residual and the method's defect pass through the same inverse, so their ratio is that of the errors.
    const defect = shift * errorConstant(k, k / this.k) * past.thirdDerivative || 0;
    const unit = shift * past.size;
    const tolerance = Math.max(
      Math.min(controller.defectShare * defect, controller.accuracy * unit),
      2 * Number.EPSILON * unit,
    );
    const outcome = space.solve(dataTime, shift, past.rhs.data, past.levels[0].data, tolerance);
    this.iterations += outcome.iterations;
    if (outcome.status !== "converged") return outcome.status;
    return !space.linear && outcome.moved > 0.25 && this.isOnWrongBranch(shift) ? "wrong-branch" : undefined;
  }

  /**
   * Past a blow-up, or with a step far too long, the step's equation can still have a root, of the wrong
   * sign. It is known by lying against the direction that the equation pulls U^(n-1) in.
   */
  private isOnWrongBranch(shift: number): boolean {
    const { past, slope, space } = this;
    if (!this.branch) {
      const [next, newest] = past.levels.map((level) => level.expr);
      const scalar = space.nodes.grid.scalar();
      const pull = add(sub(past.rhs.expr, mul(scalar.expr, newest)), slope.expr);
      const sums = [mul(pull, sub(next, newest))];
      this.branch = {
        shift: scalar,
        alignment: space.nodes.grid.kernel({ box: space.nodes.unknowns, sums }),
      };
    }
    const newest = this.u.slice();
    space.slope(this.step.dataTime, this.u, slope.data);
    this.u.set(newest);
    this.slopeTime = Number.NaN;
    this.branch.shift.value = shift;
    return this.branch.alignment.run().sum() < 0;
  }

  private failure(trouble: Trouble): Error {
    const { past, t, initialPeak, space } = this;
    const peaks = past.levels
      .slice(1, Math.min(4, this.n + 2))
      .map(({ data }) => data.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0));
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
