import { sampleFormulas } from "../../norms/points.js";
import { Sampler } from "../../norms/sampler.js";
import type { History } from "../../norms/series.js";
import { shownUnknowns } from "../../solver/problem.js";
import { type Interpolant, transfer } from "../../solver/space/interpolation.js";
import { cellCount, type GridAxis, gridAxis, type Partition, subdivided } from "../../solver/space/nodes.js";
import { asMeasured } from "../answer/conditioning.js";
import { measureQuantity } from "../answer/quantities.js";
import type { RunRecord, Solution } from "../record.js";

import { extrapolated, smoothInterpolants } from "./extrapolation.js";
import { FrontWatch } from "./fronts.js";
import type { Integrator } from "./integrator.js";
import { foresightOf, fourierSize, type Survey } from "./pilot.js";

/** A run on one level. */
export interface LevelRun {
  level: number;
  tolerance: number;
  /** The work that it took. */
  seconds: number;
  record: RunRecord;
  history: History;
  raw: Solution;

  /** At evenly spaced times, on a few nodes that all levels share: by time, then by unknown. */
  checkpoints: Float64Array[][];
  /** Of a front that is too thin for this level; infinite if there is none. */
  frontWidth: number;
}

/** The same, in its place on the ladder. */
export interface Rung extends LevelRun {
  /** Extrapolated from the level before, if that applies. */
  best: Solution;
  /** By quantity, then by output time: from `raw`, and the best that this level can do. */
  quantities: { raw: number[]; best: number[] }[];
  /** The same level at a looser tolerance, which shows the error in time. */
  looser?: Rung;
}

export const CHECKPOINTS = 24;
/** By dimension: the most cells an axis of a Fourier run's checkpoints. */
const CHECKPOINT_CELLS = [32, 8, 4];

/** The levels of an automatic run, each finer than the one before along every axis. */
export class Ladder {
  readonly isSpectral: boolean;
  readonly interpolants: Interpolant[];
  readonly checkpointAxes: GridAxis[];
  readonly checkpointTimes: number[];
  /** By unknown. */
  readonly startsAtLeastZero: boolean[];

  constructor(
    readonly integrator: Integrator,
    readonly survey: Survey,
  ) {
    const { problem } = integrator.study;
    this.isSpectral = survey.method === "fourier";
    this.interpolants = smoothInterpolants(problem, this.isSpectral);
    this.checkpointAxes = problem.axes.map((axis, a) =>
      gridAxis(axis, this.isSpectral ? CHECKPOINT_CELLS[problem.axes.length - 1] : survey.base[a]),
    );
    const starts = shownUnknowns(problem).map(({ initial }) => initial);
    [this.startsAtLeastZero] = sampleFormulas(starts, this.checkpointAxes, [0], (fields) =>
      fields.map((field) => field.every((value) => value >= 0)),
    );
    this.checkpointTimes = Array.from(
      { length: CHECKPOINTS },
      (_, n) => problem.endTime * ((n + 1) / CHECKPOINTS),
    );
  }

  /** Fourier grids converge so fast that half as many points again show the error. */
  partitions(level: number): Partition[] {
    if (!this.isSpectral) return this.survey.base.map((partition) => subdivided(partition, 2 ** level));
    return level
      ? this.partitions(level - 1).map((count) => fourierSize(cellCount(count) + 1))
      : this.survey.base;
  }

  /** Throws SolveFailure or BudgetSpent. */
  run(level: number, tolerance: number, withNorms = true): LevelRun {
    const { integrator, survey, interpolants } = this;
    const { problem } = integrator.study;
    return integrator.run({
      method: survey.method,
      partitions: this.partitions(level),
      central: true,
      tolerance,
      withNorms,
      foresee: () => foresightOf(survey),
      watch: (stepper, scales) => {
        const { axes, grid } = stepper.space.nodes;
        const onShared = transfer(axes, this.checkpointAxes, interpolants, { from: grid.layout });
        const checkpoints: Float64Array[][] = [];
        const sampler = new Sampler(stepper, this.checkpointTimes, shownUnknowns(problem).length, (values) =>
          checkpoints.push(values.map((u) => onShared.apply(u))),
        );
        // Only a level that may be the finest is asked about its fronts.
        const fronts =
          withNorms && level >= 2 ? new FrontWatch(problem, stepper, (i) => scales.spread(i)) : undefined;
        return {
          observers: fronts ? [sampler, fronts] : [sampler],
          finish: (running, seconds) => ({
            ...{ level, tolerance, seconds, checkpoints },
            record: running.record(problem.unknowns[0].exact ? "always" : "never"),
            history: running.history(),
            raw: running.solution(),
            frontWidth: fronts?.width ?? Number.POSITIVE_INFINITY,
          }),
        };
      },
    });
  }

  /** `below` is the rung that it follows, if any. */
  rung(run: LevelRun, below?: Rung): Rung {
    const { survey, isSpectral, interpolants } = this;
    const { problem, quantities, times } = this.integrator.study;
    const extrapolates = below && !isSpectral;
    const best = extrapolates ? extrapolated(below.raw, run.raw, survey.base) : run.raw;
    const measured = quantities.map((quantity, q) => {
      const on = ({ axes, snapshots }: Solution): number[] =>
        measureQuantity(problem, asMeasured(quantity, run.raw), { axes, interpolants }, times, snapshots);
      const raw = on(run.raw);
      if (!extrapolates) return { raw, best: raw };
      // A sum over the cells has an error of second order even on the extrapolated field, so it is extrapolated itself.
      const isSum = quantity.kind === "integral" || quantity.kind === "mean";
      return {
        raw,
        best: isSum ? raw.map((value, n) => value + (value - below.quantities[q].raw[n]) / 3) : on(best),
      };
    });
    return { ...run, best, quantities: measured };
  }
}
