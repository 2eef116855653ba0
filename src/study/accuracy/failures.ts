import { SolveFailure } from "../../solver/failure.js";
import { short } from "../../solver/short.js";

/** Three runs agree on a failure if the last two, and the two before, put it this near, relative to its time. */
const AGREEMENT = { last: 2e-3, before: 0.05 };
/** After this many failures that do not agree, finer runs are unlikely to help. */
const MOST_FAILURES = 7;

/** Failures of ever finer runs. One may only mean that its level was too coarse; agreeing ones are the problem's. */
export class Failures {
  private readonly seen: SolveFailure[] = [];

  /** Throws if the failure is to be believed. Otherwise the caller goes on to a finer run. */
  note(failure: unknown): void {
    if (!(failure instanceof SolveFailure) || failure.code === "limit-exceeded") throw failure;
    const [last, before, earlier] = [failure, ...this.seen.toReversed()];
    this.seen.push(failure);
    const gap = (a: SolveFailure, b: SolveFailure): number => Math.abs((a.time ?? 0) - (b.time ?? 0));
    const { time = 0 } = last;
    if (
      earlier &&
      gap(last, before) <= AGREEMENT.last * time &&
      gap(before, earlier) <= AGREEMENT.before * time
    ) {
      if (last.code !== "blow-up") throw last;
      const within = short(Math.max(2 * gap(last, before), 1e-5 * time), 1);
      const message = `The solution blows up at t = ${short(time, 6)}, give or take ${within}: three ever finer runs agree on it. End the run earlier.`;
      throw new SolveFailure("blow-up", message, time);
    }
    if (this.seen.length >= MOST_FAILURES) throw this.unresolved();
  }

  /** What to report when no finer run can be afforded. */
  unresolved(): SolveFailure | undefined {
    const last = this.seen.at(-1);
    if (last?.code !== "blow-up") return last;
    const times = this.seen.map(({ time = 0 }) => short(time)).join(", ");
    const message = `No run reached the end: ever finer ones stopped at t = ${times}. The solution grows fast there, but they do not agree on a blow-up.`;
    return new SolveFailure("no-convergence", message, last.time);
  }
}
