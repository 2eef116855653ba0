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
}

/** What a controller may ask of a step that has been solved. */
export interface Trial {
  /** The estimated local error over `scale + |u|`, as a root mean square, and the power of k that it goes with. */
  localError(scale: number): number;
  readonly errorOrder: number;
  /** The largest |u|, before or after the step. */
  peak(): number;
}

/** Chooses the steps of a run. A mesh given beforehand is one more controller. */
export interface StepController {
  readonly finished: boolean;
  /** From 0 to 1. */
  readonly progress: number;
  /**
   * How far each step's equation is solved: to this share of the method's own defect, and to this
   * accuracy relative to u at the least.
   */
  readonly defectShare: number;
  readonly accuracy: number;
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
  private readonly step: Step = { k: 0, t: 0, dataTime: 0, restartTime: 0 };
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
