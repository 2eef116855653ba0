import type { TimeEvent } from "../features/features.js";
import type { Step, StepController, Trial } from "./controller.js";
import { ErrorScales } from "./scales.js";

export interface AdaptiveRule {
  kind: "adaptive";
  tolerance: number;
  maxRatio: number;
  maxStep: number;
  /** Above 2, the order varies from 1 to this. By default every step but a first is BDF2. */
  maxOrder?: number;
}

/** What is known of a run before it starts, from a cheaper one. */
export interface Foresight {
  /** By unknown: a spread that it will reach. Without it, the far tail of a pulse is resolved to full accuracy. */
  spreads: Float64Array;
  /** The share of an unknown's spread over the run below which its error no longer matters. By default 1. */
  floorAt?(t: number): number;
  /** The rate at which a disturbance grows, however small it is yet. */
  growthAt?(t: number): number;
}

const POLICY = {
  safety: 0.85,
  /** High orders lose more by a rejected step than by a cautious one. */
  highOrderSafety: 0.8,
  /** A step may be stretched by this much to land, which beats leaving a remainder. */
  stretch: 1.1,
  /** The first try, and the first after a switch, as shares of the time to the next event. */
  firstTry: 1e-3,
  restartTry: 0.1,
  /** A rejected step shrinks to no less than this share, and one that could not be solved to this one. */
  leastShrink: 0.1,
  failureShrink: 0.25,
  /** Another order must promise a step this much longer. Going down is easier, which keeps advection stable. */
  gainToLower: 1,
  gainToRaise: 1.05,
  /** By order: the formulas above 2 are zero-stable only for ratios near 1, so they grow their steps slowly. */
  largestRatio: [0, 10, 10, 2, 1.7, 1.5],
  /** The share of the tolerance, and of BDF2's defect, that a step's iteration may leave. */
  iterationShare: 0.01,
  highOrderIterationShare: 0.03,
};

/** Steps chosen so that each one's estimated error is at most `tolerance` times each unknown's scale. */
export class AdaptiveSteps implements StepController {
  readonly adaptive = true;
  readonly defectShare = POLICY.iterationShare;
  readonly accuracy: number;
  readonly errorScales: ErrorScales;
  readonly scales: Float64Array;
  private readonly variesOrder: boolean;
  private readonly step: Step = { k: 0, t: 0, dataTime: 0, restartTime: 0, order: 2 };
  private readonly events: TimeEvent[];
  private readonly errors = new Float64Array(3);
  private next = 0;
  private t = 0;
  private last = Number.POSITIVE_INFINITY;
  private wanted: number;
  private rejected = false;
  private stepsAtOrder = 0;

  constructor(
    private readonly rule: AdaptiveRule,
    private readonly endTime: number,
    events: readonly TimeEvent[],
    private readonly foresight: Foresight,
  ) {
    const { maxOrder = 2, tolerance } = rule;
    this.variesOrder = maxOrder > 2;
    this.step.order = maxOrder === 2 ? 2 : 1;
    this.accuracy = (this.variesOrder ? POLICY.highOrderIterationShare : POLICY.iterationShare) * tolerance;
    this.errorScales = new ErrorScales(foresight.spreads, tolerance);
    this.scales = this.errorScales.values;
    const atStart = (event: TimeEvent): boolean => event.before <= 1e-29 * endTime;
    const atEnd = (event: TimeEvent): boolean => event.after >= endTime * (1 - 1e-14);
    this.step.restartTime = events.find(atStart)?.after ?? 0;
    const end = {
      before: events.find(atEnd)?.before ?? endTime,
      after: endTime,
      isSwitch: false,
      duration: 0,
    };
    this.events = [...events.filter((event) => !atStart(event) && !atEnd(event)), end];
    this.wanted = POLICY.firstTry * this.events[0].after;
  }

  get finished(): boolean {
    return this.next === this.events.length;
  }

  get progress(): number {
    return this.t / this.endTime;
  }

  get stuck(): boolean {
    return this.wanted < Math.max(2 * Number.EPSILON * this.t, 1e-35 * this.endTime);
  }

  begin(initial: Trial): void {
    this.errorScales.measure(initial, this.foresight.floorAt?.(0) ?? 1);
    this.errorScales.keep();
  }

  propose(): Step {
    const { step, rule } = this;
    const event = this.events[this.next];
    const left = event.after - this.t;
    // The margin keeps a rounded ratio at or below the limit.
    const most = Math.min(rule.maxStep, rule.maxRatio * (1 - 1e-12) * this.last);
    const k = Math.min(this.wanted, most);
    const lands = left <= Math.min(this.rejected ? k : POLICY.stretch * k, most);
    // Two equal steps, not a full one and a sliver.
    step.k = lands ? left : Math.min(k, left / 2);
    step.t = lands ? event.after : this.t + step.k;
    step.dataTime = lands ? event.before : step.t;
    return step;
  }

  accept(trial: Trial): boolean {
    const { step, errors, errorScales } = this;
    errorScales.measure(trial, this.foresight.floorAt?.(step.t) ?? 1);
    trial.localErrors(this.scales, errors);
    const order = trial.estimatedOrder;
    this.countHiddenGrowth(order);
    const isAccurate = errors[1] <= this.rule.tolerance;
    if (isAccurate) errorScales.keep();
    else errorScales.foresee();
    const factor = this.chooseOrder(order, isAccurate);
    if (!isAccurate) {
      this.shrink(Math.max(Math.min(factor, POLICY.safety) || 0, POLICY.leastShrink));
      return false;
    }
    this.wanted =
      step.k *
      Math.min(factor, this.rejected ? 1 : this.variesOrder ? POLICY.largestRatio[step.order] : factor);
    this.rejected = false;
    this.t = step.t;
    this.last = step.k;
    step.restartTime = undefined;
    const event = this.events[this.next];
    if (step.t >= event.after && ++this.next < this.events.length && event.isSwitch) {
      // The history has a kink in it, so the method starts again.
      step.restartTime = event.after;
      if (this.variesOrder) [step.order, this.stepsAtOrder] = [1, 0];
      this.wanted = Math.min(this.wanted, POLICY.restartTry * (this.events[this.next].after - this.t));
    }
    return true;
  }

  failed(): void {
    this.shrink(POLICY.failureShrink);
  }

  /** A growing mode shows in no estimate while it is small, yet its relative error stays. So it counts as full size. */
  private countHiddenGrowth(order: number): void {
    const { errors, step } = this;
    const growth = step.k * (this.foresight.growthAt?.(this.t) ?? 0);
    for (let j = 0; growth > 0 && j < errors.length; j++)
      errors[j] = Math.max(errors[j], growth ** (order + j) / (2 * (order + j)));
  }

  /** Moves to the order that promises the longest step, and returns that step over this one. */
  private chooseOrder(order: number, isAccurate: boolean): number {
    const { step } = this;
    const same = this.stepFactor(1, order);
    if (!this.variesOrder) return same;
    const isSettled = isAccurate && ++this.stepsAtOrder >= order;
    const lower = order > 1 && (isSettled || !isAccurate) ? this.stepFactor(0, order - 1) : 0;
    const higher = isSettled && order < (this.rule.maxOrder as number) ? this.stepFactor(2, order + 1) : 0;
    const raises = higher > POLICY.gainToRaise * same && higher >= lower;
    // With no error to speak of, all orders promise alike, and the lower would stay for good.
    if (!raises && !(lower > POLICY.gainToLower * same && same < POLICY.largestRatio[order])) return same;
    step.order = order + (raises ? 1 : -1);
    this.stepsAtOrder = 0;
    return raises ? higher : lower;
  }

  private stepFactor(estimate: number, order: number): number {
    const safety = this.variesOrder ? POLICY.highOrderSafety : POLICY.safety;
    return safety * (this.errors[estimate] / this.rule.tolerance) ** (-1 / (order + 1));
  }

  private shrink(factor: number): void {
    this.wanted = this.step.k * factor;
    this.rejected = true;
  }
}
