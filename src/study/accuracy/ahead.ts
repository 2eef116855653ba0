// Levels do not depend on each other, so a spare thread can run the next one before it is known to be needed.
// Its work is charged only when it is used, so the answer is the same with the thread and without.
import { type FailureCode, SolveFailure } from "../../solver/failure.js";
import { gridAxis } from "../../solver/space/nodes.js";
import type { Limits } from "../../spec/limits.js";
import type { FullSpec } from "../../spec/schema.js";
import { acceptedStudy, type Study } from "../../spec/study.js";
import { Budget, BudgetSpent } from "./budget.js";
import { GrowthProfile } from "./growth.js";
import { Integrator } from "./integrator.js";
import { Ladder, type LevelRun } from "./ladder.js";
import type { Survey } from "./pilot.js";

/** One level's run, as it can be sent to another thread. */
export interface Errand {
  spec: FullSpec;
  limits: Limits;
  survey: Survey;
  level: number;
  tolerance: number;
  /** The work at which it is cut off. */
  mostSeconds: number;
}

/** With neither a run nor a failure, it was cut off. The run has no axes, since they hold expressions. */
export interface Outcome {
  seconds: number;
  run?: LevelRun;
  failure?: { code: FailureCode; message: string; time?: number };
}

export interface SpareThread {
  /** Drops any errand in hand. False if no core is spare. */
  start(errand: Errand): boolean;
  isBusy(): boolean;
  /** Waits for the errand, and calls `onWork` with its work so far. Gives nothing if the core was taken away. */
  collect(onWork: (seconds: number) => void): Outcome | undefined;
}

/** Less work than this is done sooner than it is sent. */
const WORTH_SENDING_SECONDS = 0.05;

/** Throwing from `onWork` abandons it. */
export function runErrand(
  errand: Errand,
  onWork: (seconds: number) => void,
  study: Study = acceptedStudy(errand.spec),
): Outcome {
  const { limits, survey, level, tolerance, mostSeconds } = errand;
  const budget: Budget = Budget.upTo(mostSeconds, () => onWork(budget.spent));
  const growth = Object.assign(new GrowthProfile(), survey.growth);
  try {
    const run = new Ladder(new Integrator(study, budget, limits), { ...survey, growth }).run(
      level,
      tolerance,
    );
    return { seconds: budget.spent, run: { ...run, raw: { ...run.raw, axes: [] } } };
  } catch (error) {
    if (error instanceof BudgetSpent) return { seconds: Number.POSITIVE_INFINITY };
    if (!(error instanceof SolveFailure)) throw error;
    return { seconds: budget.spent, failure: { code: error.code, message: error.message, time: error.time } };
  }
}

/** What is thought of the level after the one in hand. */
export interface Prospect {
  seconds: number;
  isLikelyNeeded: boolean;
}

export class RunsAhead {
  private sent: string | undefined;
  private kept: { key: string; outcome: Outcome } | undefined;

  constructor(
    private readonly ladder: Ladder,
    private readonly limits: Limits,
    private readonly spare?: SpareThread,
  ) {}

  /** `next` is absent if the level after cannot be afforded. Throws SolveFailure or BudgetSpent. */
  run(level: number, tolerance: number, next: Prospect | undefined): LevelRun {
    const { ladder, spare } = this;
    if (!spare) return ladder.run(level, tolerance);
    const { budget, study } = ladder.integrator;
    const [key, nextKey] = [level, level + 1].map((at) => `${at} ${tolerance}`);
    const errand: Errand = {
      ...{ spec: study.spec, limits: this.limits, survey: ladder.survey },
      ...{ level: level + 1, tolerance, mostSeconds: budget.cutOff - budget.spent },
    };
    const onWork = (seconds: number): void => budget.report(seconds);
    let outcome = this.kept?.key === key ? this.kept.outcome : undefined;
    if (this.sent === key) {
      if (next?.isLikelyNeeded && spare.isBusy())
        this.kept = { key: nextKey, outcome: runErrand(errand, onWork, study) };
      outcome = spare.collect(onWork);
      this.sent = undefined;
    } else if (!outcome && next && next.seconds > WORTH_SENDING_SECONDS)
      this.sent = spare.start(errand) ? nextKey : undefined;
    if (!outcome) return ladder.run(level, tolerance);

    const { seconds, run, failure } = outcome;
    budget.spend(seconds);
    if (failure) throw new SolveFailure(failure.code, failure.message, failure.time);
    const axes = ladder.partitions(level).map((partition, a) => gridAxis(study.problem.axes[a], partition));
    return { ...(run as LevelRun), raw: { ...(run as LevelRun).raw, axes } };
  }
}
