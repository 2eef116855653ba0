import type { Measures } from "./meter.js";

/** Watches a run. It is shown the initial data too, with n = 0. */
export interface Observer {
  observe(step: StepTaken): void;
}

export interface StepTaken {
  n: number;
  t: number;
  k: number;
  r: number;
  dataTime: number;
  finished: boolean;
}

export type ErrorNorms = Record<"linfH" | "linfV" | "l2V" | "l2HH" | "finalH" | "finalV", number>;

/** The six norms of the error, and the largest norms of the solution, which set the size of round-off. */
export class NormTotals {
  private readonly squares: ErrorNorms = { linfH: 0, linfV: 0, l2V: 0, l2HH: 0, finalH: 0, finalV: 0 };
  private peakH = 0;
  private peakV = 0;
  private low = Number.POSITIVE_INFINITY;
  private high = Number.NEGATIVE_INFINITY;

  add({ n, k, r }: Pick<StepTaken, "n" | "k" | "r">, measures: Measures): void {
    const { min, max, solutionH, solutionV, errorH, errorV, errorChange } = measures;
    this.low = Math.min(this.low, min);
    this.high = Math.max(this.high, max);
    this.peakH = Math.max(this.peakH, solutionH);
    this.peakV = Math.max(this.peakV, solutionV);
    if (n === 0) return;
    const { squares } = this;
    squares.linfH = Math.max(squares.linfH, errorH);
    squares.linfV = Math.max(squares.linfV, errorV);
    squares.l2V += k * errorV;
    if (n > 1) squares.l2HH += ((r / (1 + r)) * errorChange) / k;
    squares.finalH = errorH;
    squares.finalV = errorV;
  }

  errors(): ErrorNorms {
    const roots = Object.entries(this.squares).map(([norm, square]) => [
      norm,
      Math.sqrt(Math.min(square, Number.MAX_VALUE)),
    ]);
    return Object.fromEntries(roots);
  }

  /** Of the solution, over the whole run. */
  spread(): number {
    return this.high - this.low;
  }

  peaks(): { H: number; V: number } {
    return { H: Math.sqrt(this.peakH), V: Math.sqrt(this.peakV) };
  }
}

/** The sums in the inequalities of Theorems 3.1 and 3.2. A rate is k |(U^n - U^(n-1)) / k|^2; an energy is ||U^n||^2. */
export interface StabilitySums {
  firstRate: number;
  /** k_2 s_2 / k_1, which turns the first rate into the term of Theorem 3.1. */
  firstWeight: number;
  firstEnergy: number;
  lastRate: number;
  lastEnergy: number;
  /** Over n >= 2. */
  maxEnergy: number;
  forcing: number;
  /** The sum of s_n times the rate over 2 <= n < N. */
  rates: number;
}

export class StabilityTotals {
  readonly sums: StabilitySums = {
    firstRate: 0,
    firstWeight: 0,
    firstEnergy: 0,
    lastRate: 0,
    lastEnergy: 0,
    maxEnergy: 0,
    forcing: 0,
    rates: 0,
  };

  /** `shift` is the multiple of the identity that was moved into A to make it definite. */
  constructor(private readonly shift: number) {}

  add({ n, k, r, finished }: StepTaken, { energy, mass, change, forcing }: Measures): void {
    const { sums } = this;
    if (n === 0) return;
    sums.lastRate = change / k;
    sums.lastEnergy = energy + this.shift * mass;
    if (n === 1) {
      sums.firstRate = sums.lastRate;
      sums.firstEnergy = sums.lastEnergy;
      return;
    }
    const s = r / (1 + r);
    if (n === 2) sums.firstWeight = r * s;
    sums.maxEnergy = Math.max(sums.maxEnergy, sums.lastEnergy);
    sums.forcing += k * forcing;
    if (!finished) sums.rates += s * sums.lastRate;
  }
}
