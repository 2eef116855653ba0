// Refines until every error bar is within the accuracy, or the budget is spent.
import { stateIds } from "../../expr/symbols.js";
import { jumpsOf } from "../../expr/walk.js";
import { SolveFailure } from "../../solver/failure.js";
import { unsampled } from "../../solver/features/features.js";
import { drivingTerms } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { cellCount } from "../../solver/space/nodes.js";
import type { Limits } from "../../spec/limits.js";
import type { Study } from "../../spec/study.js";
import type { Finding } from "../record.js";
import { type Prospect, RunsAhead, type SpareThread } from "./ahead.js";
import { Budget, BudgetSpent } from "./budget.js";
import { type Estimate, Estimator, LOOSER, type Target } from "./estimate.js";
import { Failures } from "./failures.js";
import { Integrator } from "./integrator.js";
import { Ladder, type Rung } from "./ladder.js";
import { isSmoothAndPeriodic } from "./method.js";
import { Pilot } from "./pilot.js";

export interface ControlOptions {
  limits: Limits;
  /** Called after every step. Throwing from it abandons the work. */
  onProgress?: (fraction: number) => void;
  spare?: SpareThread;
}

export interface Controlled {
  ladder: Ladder;
  /** Coarse to fine. */
  rungs: Rung[];
  estimate: Estimate;
  /** Reasons to think that the levels may all be wrong alike. With any, there are no bars. */
  hazards: Finding[];
  /** What ended the refining short of the accuracy, if anything did. */
  obstacle?: "budget" | "round-off" | keyof Limits;
}

const POLICY = {
  /** The first tolerance, over the relative accuracy: some hundreds of steps' errors add up. */
  firstTolerance: 0.01,
  tolerances: [1e-13, 1e-4],
  /** The error in time aims at this share of what is allowed, and is cut when it passes the second. */
  timeShare: [0.15, 0.4],
  /** The error in time goes as this power of the tolerance, and the steps as minus this one. */
  errorPower: 0.8,
  stepsPower: 1 / 6,
  /** The tolerance falls by at most this factor at once, since an error past the solution's size says little. */
  largestCut: 300,
  /** By dimension: levels that a pass needs. A fourth checks the estimate, and in one dimension costs nothing. */
  leastLevels: [4, 3, 3],
  /** A discarded run serves as the looser one if its tolerance is between these multiples. */
  looser: [4, 100],
  /** One more level seldom cuts a bar by more: a fourth, which also narrows the margin, and a later one. */
  gainPerLevel: [150, 25],
  /** A finer level takes at least this many times the steps of the last. */
  moreSteps: 1.15,
  /** Trigonometric interpolation between grids takes the square of this. */
  mostFourierCells: 4096,
};

class Controller {
  private rungs: Rung[] = [];
  /** Those whose tolerance proved too loose. */
  private discarded: Rung[] = [];
  private tolerance: number;
  private latest: Controlled | undefined;
  private readonly isUneven: boolean;

  constructor(
    private readonly ladder: Ladder,
    private readonly accuracy: Target,
    private readonly failures: Failures,
    private readonly runs: RunsAhead,
  ) {
    const { survey, integrator, isSpectral } = ladder;
    const { problem } = integrator.study;
    const relative = survey.scales
      .flat()
      .reduce(
        (least, scale) => Math.min(least, Math.max(accuracy.relative, accuracy.absolute / scale || 0)),
        1,
      );
    this.tolerance = this.bounded(POLICY.firstTolerance * relative);
    const terms = drivingTerms(problem);
    const ids = stateIds(...terms);
    this.isUneven = isSpectral
      ? !isSmoothAndPeriodic(problem)
      : survey.hasLooseBreaks || terms.some((e) => jumpsOf(e, ids).length > 0);
  }

  run(): Controlled | undefined {
    try {
      for (let level = 0; ; ) {
        const obstacle = this.obstacleTo(level);
        if (obstacle) return this.stop(obstacle);
        const next = this.step(level);
        if (next === undefined) return this.latest;
        level = next;
      }
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
      return this.stop("budget");
    }
  }

  /** Runs a level, and returns the one to run next, if any. */
  private step(level: number): number | undefined {
    const { ladder } = this;
    const { budget } = ladder.integrator;
    try {
      // The looser run comes first where it can, since a spare thread may be at work on this level meanwhile.
      if (this.rungs.length > 2) this.accompany(this.rungs[this.rungs.length - 2]);
      const run = this.runs.run(level, this.tolerance, this.prospectOf(level + 1));
      this.rungs.push(ladder.rung(run, this.rungs.at(-1)));
      this.accompany(this.rungs[0]);
    } catch (error) {
      if (error instanceof BudgetSpent) throw error;
      if (this.latest && error instanceof SolveFailure && error.code === "limit-exceeded")
        return void this.stop("work");
      if (
        budget.hasAnswer &&
        error instanceof SolveFailure &&
        error.code === "step-too-small" &&
        this.tolerance < (this.latest?.rungs[0].tolerance ?? 0)
      )
        return void this.stop("round-off");
      this.failures.note(error);
      this.rungs = [];
      return level + 1;
    }
    const { rungs } = this;
    const found = this.assess();
    const { excess } = found.estimate;
    const { leastLevels } = this;
    if (rungs.length >= 3 || !budget.hasAnswer) this.latest = found;
    budget.hasAnswer ||= rungs.length >= 3;
    if (excess.whole <= 1 && rungs.length >= leastLevels) return undefined;
    if (excess.rounding > 0.5 && rungs.length >= leastLevels && excess.whole < 10 * excess.rounding)
      return void this.stop("round-off");

    const timed = rungs[Math.max(0, rungs.length - 3)];
    const cut = Math.min(POLICY.largestCut, (excess.time / POLICY.timeShare[0]) ** (1 / POLICY.errorPower));
    const wanted = this.bounded(timed.tolerance / cut);
    if (excess.time <= POLICY.timeShare[1] || rungs.length === 2) return level + 1;
    if (wanted > timed.tolerance / 2)
      return excess.space < excess.time && rungs.length >= leastLevels
        ? void this.stop("round-off")
        : level + 1;
    // The coarsest level is cheap to run again. Later, that is worth it only if a finer level would not be needed anyway.
    const runsAgain =
      rungs.length === 1 ? this.canRetune(timed) : excess.space < Math.max(1, 3 * excess.time);
    this.tolerance = Math.min(this.tolerance, wanted);
    if (!runsAgain) return level + 1;
    this.discarded = rungs;
    this.rungs = [];
    return rungs[Math.max(0, rungs.length - leastLevels)].level;
  }

  private accompany(rung: Rung): void {
    const { ladder } = this;
    const { level, tolerance } = rung;
    rung.looser ??=
      this.discarded.find(
        (other) =>
          other.level === level &&
          other.tolerance >= POLICY.looser[0] * tolerance &&
          other.tolerance <= POLICY.looser[1] * tolerance,
      ) ?? ladder.rung(ladder.run(level, LOOSER * tolerance, false));
  }

  private prospectOf(level: number): Prospect | undefined {
    const { ladder, rungs, latest } = this;
    const { integrator } = ladder;
    if (!rungs.length || integrator.limitPassed(integrator.pointsOf(ladder.partitions(level))))
      return undefined;
    const seconds = secondsFor({ ladder, rungs }, level, this.tolerance);
    const isLikelyNeeded =
      rungs.length + 1 < this.leastLevels ||
      (rungs.length >= 3 && (latest?.estimate.excess.space ?? 0) > POLICY.gainPerLevel[+(rungs.length > 3)]);
    return seconds < integrator.budget.left ? { seconds, isLikelyNeeded } : undefined;
  }

  private get leastLevels(): number {
    return this.ladder.isSpectral ? 3 : POLICY.leastLevels[this.ladder.survey.base.length - 1];
  }

  /** Whether a tighter tolerance leaves room for three levels. */
  private canRetune({ level, seconds }: Rung): boolean {
    const { integrator } = this.ladder;
    const [here, above] = [level, level + 2].map((at) => integrator.pointsOf(this.ladder.partitions(at)));
    return 4 * seconds * (above / here) < integrator.budget.left;
  }

  private assess(): Controlled {
    const { ladder, rungs, accuracy } = this;
    const hazards = rungs.length >= 3 ? hazardsOf(ladder.integrator.study, rungs[rungs.length - 1]) : [];
    // Fewer than three levels give no bar, and neither do more that may all be wrong.
    const trusted = hazards.length ? rungs.slice(-1) : rungs;
    const estimate = new Estimator(ladder, trusted, accuracy, this.isUneven).estimate();
    if (hazards.length) estimate.excess.time = 0;
    return { ladder, rungs: [...rungs], estimate, hazards };
  }

  private obstacleTo(level: number): Controlled["obstacle"] {
    const { ladder } = this;
    const { integrator } = ladder;
    const partitions = ladder.partitions(level);
    const points = integrator.pointsOf(partitions);
    if (ladder.isSpectral && partitions.some((cells) => cellCount(cells) > POLICY.mostFourierCells))
      return "gridPoints";
    const { latest } = this;
    if (!latest || !integrator.budget.hasAnswer) return integrator.limitPassed(points);
    // Starting the levels again is no use unless three of them can be finished.
    const levels = Array.from({ length: Math.max(1, 3 - this.rungs.length) }, (_, above) => level + above);
    const seconds = levels.reduce((sum, at) => sum + secondsFor(latest, at, this.tolerance), 0);
    return integrator.limitPassed(points) ?? (seconds > integrator.budget.left ? "budget" : undefined);
  }

  private stop(obstacle: Controlled["obstacle"]): Controlled | undefined {
    const { latest } = this;
    if (latest && latest.estimate.excess.whole > 1) latest.obstacle = obstacle;
    return latest;
  }

  private bounded(tolerance: number): number {
    return Number(Math.max(POLICY.tolerances[0], Math.min(tolerance, POLICY.tolerances[1])).toPrecision(2));
  }
}

/** The work of a level, foreseen from those that have been run. */
export function secondsFor(
  { ladder, rungs }: Pick<Controlled, "ladder" | "rungs">,
  level: number,
  tolerance: number,
): number {
  const known = rungs[rungs.length - 1];
  const growth = ladder.isSpectral ? Math.SQRT2 : 2;
  const before = rungs.findLast(
    ({ level, tolerance }) => level === known.level - 1 && tolerance === known.tolerance,
  );
  const moreSteps = before ? Math.min(growth, known.record.steps / before.record.steps) : 1;
  const perLevel = Math.max(POLICY.moreSteps, moreSteps) * growth ** ladder.survey.base.length;
  return (
    known.seconds * perLevel ** (level - known.level) * (known.tolerance / tolerance) ** POLICY.stepsPower
  );
}

function hazardsOf({ problem }: Study, { raw, frontWidth }: Rung): Finding[] {
  const hazards: Finding[] = [];
  const missed = unsampled(
    problem,
    raw.axes.map(({ edges }) => edges),
  );
  if (missed) {
    const message = `Near ${problem.axes[missed.axis].name} = ${short(missed.at)} the data change within ${short(missed.width)}, which the finest grid that could be afforded may miss.`;
    hazards.push({ status: "inconclusive", code: "unresolved-data", message });
  }
  if (Number.isFinite(frontWidth)) {
    const message = `A reaction front about ${short(frontWidth, 2)} wide is thinner than the finest cells that could be afforded, so it may be stuck to the grid.`;
    hazards.push({ status: "inconclusive", code: "front-pinned", message });
  }
  return hazards;
}

/** Throws SolveFailure if no level could be finished. */
export function solveToAccuracy(
  study: Study,
  accuracy: Target,
  { limits, onProgress, spare }: ControlOptions,
): Controlled {
  const budget = new Budget(accuracy.maxSeconds, onProgress);
  const integrator = new Integrator(study, budget, limits);
  const failures = new Failures();
  try {
    const ladder = new Ladder(integrator, new Pilot(integrator, failures).survey());
    const controlled = new Controller(ladder, accuracy, failures, new RunsAhead(ladder, limits, spare)).run();
    if (controlled) return controlled;
  } catch (error) {
    if (!(error instanceof BudgetSpent)) throw error;
  }
  throw failures.unresolved() ?? budget.failure();
}
