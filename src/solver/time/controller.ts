import type { Mesh } from "./mesh.js";

/** The step to try next. */
export interface Step {
  k: number;
  /** When it ends. */
  t: number;
  /** When its data are taken: `t`, or just before it if they switch there. */
  dataTime: number;
  /** When the first data are taken, for a step that starts afresh: the first, and one after a switch. */
  restartTime: number | undefined;
  /** Of its formula, as far as the history reaches. */
  order: number;
}

/** What a controller may ask of a step that has been solved. */
export interface Trial {
  /** The order of the error estimate: the step's own, or less while the history is short. */
  readonly estimatedOrder: number;
  /** Writes each unknown's least and largest value. */
  ranges(lows: Float64Array, highs: Float64Array): void;
  /**
   * Writes the local errors that one order less, `estimatedOrder` and one order more would leave; NaN for one
   * that cannot be estimated. Each is the largest, among the unknowns, of its root mean square over `scales`.
   */
  localErrors(scales: Float64Array, out: Float64Array): void;
}

/** Chooses the steps of a run. A mesh given beforehand is one more controller. */
export interface StepController {
  readonly finished: boolean;
  /** From 0 to 1. */
  readonly progress: number;
  /**
   * How far each step's equation is solved: to this share of BDF2's own defect, and at the least to this accuracy
   * relative to `scales`, or where there are none to each unknown's size.
   */
  readonly defectShare: number;
  readonly accuracy: number;
  readonly scales?: Float64Array;
  /** Is shown the initial data. */
  begin?(trial: Trial): void;
  propose(): Step;
  /** Takes the step or turns it down. */
  accept(trial: Trial): boolean;
  /** The step's equation could not be solved. */
  failed(): void;
  /** Whether there is no step left to try. */
  readonly stuck: boolean;
  readonly adaptive: boolean;
}

export class FixedSteps implements StepController {
  // Tight enough that the iteration stays out of the fifth digit of an error.
  readonly defectShare = 1e-4;
  readonly accuracy = 1e-8;
  readonly adaptive = false;
  stuck = false;
  private readonly step: Step = { k: 0, t: 0, dataTime: 0, restartTime: 0, order: 2 };
  private taken = 0;

  constructor(private readonly mesh: Mesh) {}

  get finished(): boolean {
    return this.taken === this.mesh.steps;
  }

  get progress(): number {
    return this.taken / this.mesh.steps;
  }

  propose(): Step {
    const { step, mesh, taken } = this;
    step.k = mesh.step(taken + 1);
    step.t = mesh.time(taken + 1, step.t);
    step.dataTime = step.t;
    step.restartTime = taken ? undefined : 0;
    return step;
  }

  accept(): boolean {
    this.taken++;
    return true;
  }

  failed(): void {
    this.stuck = true;
  }
}
