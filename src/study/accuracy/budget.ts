import { SolveFailure } from "../../solver/failure.js";

/** A run has been cut off to keep within the budget. */
export class BudgetSpent extends Error {}

/** However small the budget, this much is spent on a first answer with error bars. */
const LEAST_SECONDS = 3;
/** A level that was foreseen to fit may overrun the budget by this factor, since stopping it wastes all of it. */
const OVERRUN = 1.5;
/** The end is not known ahead, so progress is one half after this much work, and creeps on from there. */
const HALF_WAY_SECONDS = 1.5;

/** Work, counted in the seconds that it would take a reference machine. No clock is read, so digits repeat. */
export class Budget {
  spent = 0;
  /** Whether there is something to fall back on if the run in hand is cut off. */
  hasAnswer = false;
  private reported = 0;

  constructor(
    private readonly seconds: number,
    private readonly onProgress?: (fraction: number) => void,
  ) {}

  /** One that cuts a run off at just this much work. */
  static upTo(seconds: number, onProgress: () => void): Budget {
    return Object.assign(new Budget(seconds / OVERRUN, onProgress), { hasAnswer: true });
  }

  get total(): number {
    return this.hasAnswer ? this.seconds : Math.max(this.seconds, LEAST_SECONDS);
  }

  get left(): number {
    return this.total - this.spent;
  }

  get cutOff(): number {
    return OVERRUN * this.total;
  }

  spend(seconds: number): void {
    const isOver = this.spent + seconds > this.cutOff;
    this.spent = isOver ? this.cutOff : this.spent + seconds;
    this.report(0);
    if (isOver) throw new BudgetSpent();
  }

  /** Shows the progress, with some work that is not charged yet. */
  report(seconds: number): void {
    this.reported = Math.max(this.reported, this.spent + seconds);
    this.onProgress?.(this.reported / (this.reported + HALF_WAY_SECONDS));
  }

  /** For when not even the coarsest level could be finished. */
  failure(): SolveFailure {
    const message = `Not even the coarsest level could be finished within ${this.total} s of work. Raise accuracy.maxSeconds, or end the run earlier.`;
    return new SolveFailure("limit-exceeded", message);
  }
}
