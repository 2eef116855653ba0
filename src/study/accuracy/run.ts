// A job whose levels the service chooses, from its spec to the outputs that any job has.
import { difference, figuresOf, squaredSeminorm, volumeOf } from "../../norms/figures.js";
import { noMeasures } from "../../norms/meter.js";
import { NormTotals } from "../../norms/totals.js";
import { transfer } from "../../solver/space/interpolation.js";
import { measureOf } from "../../solver/space/nodes.js";
import type { Accuracy } from "../../spec/schema.js";
import type { Study } from "../../spec/study.js";
import { answerOf, fieldsOf } from "../answer/answer.js";
import type { RunOutput, RunRecord } from "../record.js";
import type { NormValues } from "../result.js";
import { type ControlOptions, solveToAccuracy } from "./control.js";
import type { Target } from "./estimate.js";
import { findingsOf, partingTime } from "./findings.js";
import type { Ladder, Rung } from "./ladder.js";

/** The paper's norms of the difference between two levels. Those over time are taken at the checkpoints. */
function distanceBetween(ladder: Ladder, coarse: Rung, fine: Rung, i: number): NormValues {
  const { checkpointAxes: shared, checkpointTimes: times } = ladder;
  const squared = (values: Float64Array, axes = shared): number =>
    figuresOf(axes, values).rms ** 2 * volumeOf(axes);
  const totals = new NormTotals();
  const gaps = times.map((_, n) => difference(fine.checkpoints[n][i], coarse.checkpoints[n][i]));
  for (const [n, gap] of gaps.entries()) {
    const errorChange = n && squared(difference(gap, gaps[n - 1]));
    totals.add(
      { n: n + 1, k: times[0], r: 1 },
      { ...noMeasures(), errorH: squared(gap), errorV: squaredSeminorm(shared, gap), errorChange },
    );
  }
  const { axes, snapshots } = coarse.raw;
  const last = snapshots.length - 1;
  const gap = difference(
    transfer(fine.raw.axes, axes, ladder.interpolants).apply(fine.raw.snapshots[last][i]),
    snapshots[last][i],
  );
  const [finalH, finalV] = [squared(gap, [...axes]), squaredSeminorm(axes, gap)].map(Math.sqrt);
  const errors = totals.errors();
  return {
    ...errors,
    linfH: Math.max(errors.linfH, finalH),
    linfV: Math.max(errors.linfV, finalV),
    finalH,
    finalV,
  };
}

/** `expect.maxError` is in the H norm, and holds beside the accuracy. */
function withMark({ spec, problem }: Study, accuracy: Accuracy): Target {
  const mark = spec.expect?.maxError;
  const volume = problem.axes.reduce((product, axis) => product * measureOf(axis), 1);
  return mark === undefined ? accuracy : { ...accuracy, cap: mark / Math.sqrt(volume) };
}

export function runToAccuracy(study: Study, accuracy: Accuracy, options: ControlOptions): RunOutput[] {
  const controlled = solveToAccuracy(study, withMark(study, accuracy), options);
  const { ladder, rungs, estimate } = controlled;
  const holdsUntil = partingTime(controlled, accuracy);
  const answer = {
    ...answerOf(study, estimate.best, estimate.bars),
    accuracy: { relative: accuracy.relative, absolute: accuracy.absolute },
    ...(holdsUntil !== undefined && { holdsUntil }),
  };
  return rungs.map((rung, level) => {
    const finer = rungs[level + 1];
    const unknowns = rung.record.unknowns.map((unknown, i) => ({
      ...unknown,
      distance: unknown.distance ?? (finer ? distanceBetween(ladder, rung, finer, i) : null),
    }));
    const conclusion = finer ? undefined : { answer, findings: findingsOf(controlled, accuracy, holdsUntil) };
    const record: RunRecord = { ...rung.record, unknowns, conclusion };
    return {
      scheme: 0,
      level,
      record,
      history: rung.history,
      fields: finer ? [] : fieldsOf(study.problem, estimate.best),
    };
  });
}
