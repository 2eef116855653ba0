import { derivative } from "../../expr/derivative.js";
import { stateId } from "../../expr/symbols.js";
import { num } from "../../expr/tree.js";
import { withoutDerivatives } from "../../expr/walk.js";
import { semilinearForm } from "../../norms/semilinear.js";
import type { Observer, StepTaken } from "../../norms/totals.js";
import type { Problem } from "../../solver/problem.js";
import type { ImplicitStep } from "../../solver/space/discretisation.js";
import { bisect } from "../../solver/space/interpolation.js";
import type { Stepper } from "../../solver/stepper.js";
import { uniformAt } from "../../solver/time/mesh.js";

/** The disturbance, relative to each unknown's scale and at least to its size, and how finely it is solved for. */
const DISTURBANCE = { ofScale: 1e-7, ofSize: 1e-9, accuracy: 1e-3 };
/** The time between looks is at most this share of the time so far, of the run, and of one e-fold. */
const INTERVAL = { ofElapsed: 0.3, ofRun: 1 / 32, ofEfold: 0.4 };
/** No float is small enough to stay hidden for more e-folds than this. */
const MOST_EFOLDS = 750;

/** Whether a disturbance could grow. A scalar conservation law, or one with plain decay, only ever damps it. */
export function mayGrow(problem: Problem): boolean {
  const { equations, axes } = problem;
  if (equations.length > 1) return true;
  const form = semilinearForm(problem);
  const feeds =
    typeof form === "string"
      ? axes.some(({ faces }) => faces?.some(({ slopes }) => slopes[0]?.symbols.has(stateId(0))))
      : form.faces
          .flat()
          .some(({ transfer }) => transfer && !(transfer.op === "number" && transfer.value >= 0));
  const rate = derivative(equations[0].reaction, stateId(0));
  // A term such as u*u_x only carries.
  const flat = withoutDerivatives(rate);
  return feeds || !(flat.op === "number" && flat.value <= 0);
}

/** The fastest growth of a small disturbance, against time. */
export class GrowthProfile {
  private readonly times: number[] = [0];
  private readonly rates: number[] = [0];
  /** Up to each time. */
  private readonly efolds: number[] = [0];

  get totalEfolds(): number {
    return this.efolds[this.efolds.length - 1];
  }

  get fastest(): number {
    return this.rates.reduce((a, b) => Math.max(a, b));
  }

  /** The rate over the time since the last one added. */
  add(t: number, rate: number): void {
    this.efolds.push(this.totalEfolds + rate * (t - this.times[this.times.length - 1]));
    this.times.push(t);
    this.rates.push(rate);
  }

  /** The larger of the rates on either side, since another grid puts things at slightly other times. */
  rateAt(t: number): number {
    const i = bisect(this.times, t);
    return this.totalEfolds > MOST_EFOLDS && i === this.times.length - 1
      ? 0
      : Math.max(this.rates[i], this.rates[i + 1] ?? 0);
  }

  efoldsAfter(t: number): number {
    return this.totalEfolds - this.efolds[bisect(this.times, t)];
  }
}

/**
 * Carries a small disturbance along a run, by backward Euler steps of the linearised equations. It lines up with
 * the fastest mode, as in power iteration, however little of that mode the solution itself holds yet. Each look
 * solves the step's equation twice, with and without it, so it asks nothing new of a method.
 */
export class GrowthMonitor implements Observer {
  /** By unknown, in units of its disturbance, with a root mean square of 1 over all. */
  private readonly direction: Float64Array[];
  private readonly base: Float64Array[];
  private readonly step: ImplicitStep;
  private lookedAt = 0;
  private rate = 0;

  constructor(
    private readonly problem: Problem,
    private readonly stepper: Stepper,
    private readonly scales: Float64Array,
    private readonly profile: GrowthProfile,
  ) {
    const { nodes } = stepper.space;
    const arrays = (): Float64Array[] => stepper.state.map(() => nodes.grid.allocate());
    this.base = arrays();
    this.step = {
      t: 0,
      shift: 0,
      history: arrays(),
      state: arrays(),
      tolerances: new Float64Array(scales.length),
      impatient: true,
    };
    this.direction = problem.equations.map(({ storage }, i) => {
      const direction = nodes.grid.field();
      nodes.grid
        .kernel({ box: nodes.freeBox(i), stores: [[direction.expr, num(storage.length && 1)]] })
        .run();
      // Mostly of one sign, as the fastest mode of one equation is; and with some of every other mode.
      return direction.data.map((inside, p) => inside * (uniformAt(i, p) + (i % 2 ? -0.7 : 0.2)));
    });
  }

  observe({ t, k, n, finished }: StepTaken): void {
    const interval = t - this.lookedAt;
    const longest = Math.min(
      INTERVAL.ofElapsed * t,
      INTERVAL.ofRun * this.problem.endTime,
      INTERVAL.ofEfold / this.rate,
    );
    if (!n || (interval + k <= longest && !finished) || this.profile.totalEfolds > MOST_EFOLDS) return;
    this.lookedAt = t;
    const gain = this.gain(1 / interval);
    // A mode of rate g gains shift/(shift - g), which is negative if the step is too long for it.
    this.rate = Number.isFinite(gain) && gain ? Math.max(0, (1 - 1 / gain) / interval) : 0;
    if (gain < 0) this.rate = Math.min(this.rate, 4 / interval);
    this.profile.add(t, this.rate);
  }

  /** Takes the direction one step on, and returns the factor on its size, negative if it turns round. */
  private gain(shift: number): number {
    const { stepper, step, base, direction, scales } = this;
    const { space, state, equation } = stepper;
    const sizes = direction.map((_, i) =>
      Math.max(
        DISTURBANCE.ofScale * scales[i],
        DISTURBANCE.ofSize * state[i].reduce((most, u) => Math.max(most, Math.abs(u)), 0),
      ),
    );
    Object.assign(step, { t: equation.t, shift });
    for (const [i, size] of sizes.entries()) step.tolerances[i] = DISTURBANCE.accuracy * shift * size;
    // The history with which the newest solution solves a step of this size too.
    for (const [c, values] of state.entries()) {
      const [history, known] = [step.history[c], equation.history[c]];
      for (let p = 0; p < values.length; p++) history[p] = known[p] + (shift - equation.shift) * values[p];
      step.state[c].set(values);
    }
    if (space.solve(step).status !== "converged") return Number.NaN;
    for (const [c, values] of step.state.entries()) base[c].set(values);

    for (const [i, v] of direction.entries())
      for (let p = 0; p < v.length; p++) step.state[i][p] += sizes[i] * v[p];
    space.fillAmounts(step.t, step.state);
    for (const [c, values] of step.state.entries())
      for (let p = 0; p < values.length; p++) step.history[c][p] += shift * (values[p] - base[c][p]);
    if (space.solve(step).status !== "converged") return Number.NaN;

    let [before, after, overlap] = [0, 0, 0];
    for (const [i, v] of direction.entries()) {
      if (!this.problem.equations[i].storage.length) continue;
      for (let p = 0; p < v.length; p++) {
        const next = (step.state[i][p] - base[i][p]) / sizes[i];
        [before, after, overlap] = [before + v[p] * v[p], after + next * next, overlap + v[p] * next];
        v[p] = next;
      }
    }
    const size = Math.sqrt(after / direction[0].length);
    for (const v of size > 0 ? direction : []) for (let p = 0; p < v.length; p++) v[p] /= size;
    return Math.sign(overlap) * Math.sqrt(after / before);
  }
}
