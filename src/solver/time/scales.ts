import type { Trial } from "./controller.js";

/** Values below this are as good as 0, and their squares underflow. */
const LEAST_SCALE = 1e-100;
/** No step is asked for an error below this share of the unknown's size, which round-off would not let it meet. */
const ROUND_OFF = 50 * Number.EPSILON;

/**
 * What each unknown's errors are measured against: its spread, so that kelvin and Celsius take the same steps.
 * That is its spread over the domain now, or a share of its spread over the whole run so far if that is more.
 */
export class ErrorScales {
  readonly values: Float64Array;
  private readonly foreseen: Float64Array;
  /** The range of the accepted solutions, and of the trial one. */
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  private readonly trialLows: Float64Array;
  private readonly trialHighs: Float64Array;

  /** `foreseen` is a spread that each unknown is known to reach. */
  constructor(
    foreseen: Float64Array,
    private readonly tolerance: number,
  ) {
    const filled = (value: number): Float64Array => new Float64Array(foreseen.length).fill(value);
    this.values = filled(0);
    this.foreseen = foreseen.slice();
    [this.lows, this.highs] = [filled(Number.POSITIVE_INFINITY), filled(Number.NEGATIVE_INFINITY)];
    [this.trialLows, this.trialHighs] = [filled(0), filled(0)];
  }

  measure(trial: Trial, shareOfRun: number): void {
    const { values, lows, highs, trialLows, trialHighs } = this;
    trial.ranges(trialLows, trialHighs);
    for (let i = 0; i < values.length; i++) {
      const [low, high] = [trialLows[i], trialHighs[i]];
      const overRun = Math.max(Math.max(highs[i], high) - Math.min(lows[i], low), this.foreseen[i]);
      const noise = (ROUND_OFF * Math.max(-low, high)) / this.tolerance;
      values[i] = Math.max(high - low, shareOfRun * overRun, noise, LEAST_SCALE);
    }
  }

  /** Takes the trial last measured into the run's range. */
  keep(): void {
    const { lows, highs, trialLows, trialHighs } = this;
    for (let i = 0; i < lows.length; i++) {
      lows[i] = Math.min(lows[i], trialLows[i]);
      highs[i] = Math.max(highs[i], trialHighs[i]);
    }
  }

  /** A trial that is turned down still tells the scale of an unknown that has been at rest. */
  foresee(): void {
    const { foreseen, lows, highs, trialLows, trialHighs } = this;
    for (let i = 0; i < lows.length; i++)
      if (highs[i] === lows[i]) foreseen[i] ||= Math.max(trialHighs[i] - lows[i], highs[i] - trialLows[i]);
  }

  /** Over the whole run so far. */
  spread(unknown: number): number {
    return this.highs[unknown] - this.lows[unknown];
  }
}
