import { withHeap } from "../../expr/heap.js";
import type { Observer } from "../../norms/totals.js";
import { SolveFailure } from "../../solver/failure.js";
import type { SpaceChoice } from "../../solver/space/discretise.js";
import { cellCount, nodeCount, type Partition } from "../../solver/space/nodes.js";
import type { Stepper } from "../../solver/stepper.js";
import type { AdaptiveSteps, Foresight } from "../../solver/time/adaptive.js";
import { HIGHEST_ORDER } from "../../solver/time/bdf.js";
import type { ErrorScales } from "../../solver/time/scales.js";
import type { Level } from "../../spec/levels.js";
import type { Limits } from "../../spec/limits.js";
import type { Study } from "../../spec/study.js";
import { CompiledProblem } from "../compiled.js";
import { fieldBytes, memoryOf, workMeter } from "../cost.js";
import { Running } from "../running.js";
import type { Budget } from "./budget.js";

export const SCHEME_NAME = "Automatic";

/** Norms are taken only for a history of this many rows, which is enough to plot. */
const HISTORY_ROWS = 200;
/** A step is at most this share of the run, and this many times the one before. */
const STEP_LIMITS = { ofRun: 0.1, ratio: 10 };
/** A solution past this has blown up, for all that floats can follow. */
const LARGEST_VALUE = 1e100;
/** What setting up a run and reading its fields count as, for each unknown: in all, and for a cell along an axis. */
const SET_UP_SECONDS = { run: 1e-3, cell: 3e-6 };

export interface Trip<T> extends SpaceChoice {
  tolerance: number;
  foresee(stepper: Stepper): Foresight;
  withNorms: boolean;
  /** Gives the run's observers, and what to make of the run once it has ended. */
  watch(
    stepper: Stepper,
    scales: ErrorScales,
  ): { observers: Observer[]; finish(run: Running, seconds: number): T };
}

/** Runs a problem on one grid after another, with steps of varying order, out of one budget. */
export class Integrator {
  constructor(
    readonly study: Study,
    readonly budget: Budget,
    private readonly limits: Limits,
  ) {}

  pointsOf(partitions: readonly Partition[]): number {
    return this.study.problem.axes.reduce(
      (points, axis, a) => points * nodeCount(axis, cellCount(partitions[a])),
      1,
    );
  }

  /** The limit that a grid of so many points would pass, if any. */
  limitPassed(points: number): keyof Limits | undefined {
    const { study, limits } = this;
    if (points * study.problem.unknowns.length > limits.gridPoints) return "gridPoints";
    // The last few levels' fields are held too, raw and extrapolated.
    if (memoryOf(study.problem, { points }) + 4 * fieldBytes(study, points) > limits.memoryBytes)
      return "memoryBytes";
    return fieldBytes(study, points) > limits.outputBytes ? "outputBytes" : undefined;
  }

  /** Throws SolveFailure or BudgetSpent. */
  run<T>(trip: Trip<T>): T {
    const { study, budget, limits } = this;
    const { problem } = study;
    const { partitions, tolerance, withNorms } = trip;
    const points = this.pointsOf(partitions);
    const rule = {
      kind: "adaptive",
      tolerance,
      maxOrder: HIGHEST_ORDER,
      maxRatio: STEP_LIMITS.ratio,
      maxStep: STEP_LIMITS.ofRun * problem.endTime,
    } as const;
    const level: Level = {
      cells: partitions.map(cellCount),
      partitions: [...partitions],
      points,
      rule,
      steps: 0,
    };
    const secondsOf = workMeter(problem, trip.method);
    return withHeap(2 * memoryOf(problem, level), (heap) => {
      const began = performance.now();
      const compiled = new CompiledProblem(heap, study, trip, {
        maxOrder: HIGHEST_ORDER,
        norms: withNorms ? "own" : "none",
        theory: false,
      });
      const { stepper } = compiled;
      const run = new Running(study, level, compiled, {
        name: SCHEME_NAME,
        start: "backward-euler",
        limits,
        keepsFields: true,
        foresight: trip.foresee(stepper),
        historyLength: problem.unknowns[0].exact ? undefined : HISTORY_ROWS,
      });
      const { errorScales } = run.controller as AdaptiveSteps;
      const { observers, finish } = trip.watch(stepper, errorScales);
      const effort = { points, steps: 0, iterations: 0 };
      let seconds = 0;
      const setUp = level.cells.reduce((sum, cells) => sum + SET_UP_SECONDS.cell * cells, SET_UP_SECONDS.run);
      budget.spend(setUp * problem.unknowns.length);
      for (;;) {
        for (let i = 0; i < observers.length; i++) observers[i].observe(stepper);
        if (stepper.finished) break;
        run.advance();
        run.observe();
        if (errorScales.values.some((scale) => scale > LARGEST_VALUE))
          throw new SolveFailure("blow-up", `The solution passes ${LARGEST_VALUE}.`, stepper.t);
        effort.steps = stepper.n + stepper.rejectedSteps;
        effort.iterations = stepper.iterations;
        const before = seconds;
        seconds = secondsOf(effort);
        budget.spend(seconds - before);
      }
      run.seconds = (performance.now() - began) / 1000;
      return finish(run, seconds);
    });
  }
}
