import type { Step, StepController, Trial } from "./controller.js";
import type { TimeEvent } from "./events.js";

export interface AdaptiveRule {
  kind: "adaptive";
  tolerance: number;
  maxRatio: number;
  maxStep: number;
}

/** Values below this are as good as 0, and their squares underflow. */
const LEAST_SCALE = 1e-100;
const SAFETY = 0.85;
/** A step may be stretched by this much to land, which beats leaving a remainder. */
const STRETCH = 1.1;
/** The first try, as a share of the time to the next event. */
const FIRST_TRY = 1e-3;

/** Steps chosen so that each one's estimated error is at most `tolerance (peak + |u|)`, with peak the largest |u| so far. */
export class AdaptiveSteps implements StepController {
  readonly adaptive = true;
  readonly defectShare = 0.01;
  readonly accuracy: number;
  private readonly step: Step = { k: 0, t: 0, dataTime: 0, restartTime: 0 };
  private readonly events: TimeEvent[];
  private next = 0;
  private t = 0;
  private last = Number.POSITIVE_INFINITY;
  private wanted: number;
  private rejected = false;

  constructor(
    private readonly rule: AdaptiveRule,
    private readonly endTime: number,
    events: readonly TimeEvent[],
    private peak: number,
  ) {
    this.accuracy = 0.01 * rule.tolerance;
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
    this.wanted = FIRST_TRY * this.events[0].after;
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

  propose(): Step {
    const { step, rule } = this;
    const event = this.events[this.next];
    const left = event.after - this.t;
    // The margin keeps a rounded ratio at or below the limit.
    const most = Math.min(rule.maxStep, rule.maxRatio * (1 - 1e-12) * this.last);
    const k = Math.min(this.wanted, most);
    const lands = left <= Math.min(this.rejected ? k : STRETCH * k, most);
    // Two equal steps, not a full one and a sliver.
    step.k = lands ? left : Math.min(k, left / 2);
    step.t = lands ? event.after : this.t + step.k;
    step.dataTime = lands ? event.before : step.t;
    return step;
  }

  accept(trial: Trial): boolean {
    const { step, rule } = this;
    // A rejected trial counts too: it tells the scale of a solution that starts from 0.
    const peak = Math.max(this.peak, trial.peak(), LEAST_SCALE);
    const error = trial.localError(peak) / rule.tolerance;
    const factor = SAFETY * error ** (-1 / trial.errorOrder);
    if (error <= 1 || step.restartTime !== undefined) this.peak = peak;
    if (!(error <= 1)) {
      this.shrink(Math.max(factor || 0, 0.1));
      return false;
    }
    this.wanted = step.k * Math.min(factor, this.rejected ? 1 : rule.maxRatio);
    this.rejected = false;
    this.t = step.t;
    this.last = step.k;
    step.restartTime = undefined;
    const event = this.events[this.next];
    if (step.t >= event.after && ++this.next < this.events.length && event.isSwitch) {
      // The history has a kink in it, so the method starts again.
      step.restartTime = event.after;
      this.wanted = Math.min(this.wanted, 0.1 * (this.events[this.next].after - this.t));
    }
    return true;
  }

  failed(): void {
    this.shrink(0.25);
  }

  private shrink(factor: number): void {
    this.wanted = this.step.k * factor;
    this.rejected = true;
  }
}
