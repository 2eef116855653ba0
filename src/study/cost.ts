import { isTranscendental } from "../expr/kernel/arithmetic.js";
import { uses } from "../expr/tree.js";
import { unknownsOf } from "../expr/unknown.js";
import { nodesOf } from "../expr/walk.js";
import { HISTORY_COLUMNS, HISTORY_LENGTH } from "../norms/history.js";
import { drivingTerms, isLinear } from "../solver/problem.js";
import type { Level } from "../spec/levels.js";
import type { Study } from "../spec/study.js";

/** Roughly, on one core of today. They order and group the tasks; no result depends on them. */
const SECONDS = {
  setUp: 2e-4,
  step: 2e-6,
  direct: 6e-9,
  fourier: 1.2e-8,
  multigrid: 4e-8,
  transcendental: 1.5e-8,
};
/** Arrays of the grid's size that a run holds, by dimension. */
const ARRAYS = [28, 44, 52];
const PROBE_BYTES = 150;

export function memoryOf({ points, cells }: Level): number {
  return 8 * ARRAYS[cells.length - 1] * points;
}

export function secondsEstimator({ problem, spec }: Study): (level: Level) => number {
  const dimensions = problem.axes.length;
  const solve =
    spec.space.method === "fourier" ? SECONDS.fourier : dimensions > 1 ? SECONDS.multigrid : SECONDS.direct;
  const changing = nodesOf(...drivingTerms(problem), ...(problem.exact ? [problem.exact] : [])).filter(
    (e) => isTranscendental(e) && (unknownsOf(e).length || (uses(e, ["t"]) && e.symbols.size > dimensions)),
  );
  const perPoint = solve * (isLinear(problem) ? 1 : 1.5) + SECONDS.transcendental * changing.length;
  return ({ points, steps }) => SECONDS.setUp + steps * (SECONDS.step + points * perPoint);
}

/** What a job stores: each scheme's finest fields, and each run's history and probes. */
export function outputBytes({ schemes, times, probes, problem }: Study): number {
  const fields = times.length + +!times.includes(problem.endTime);
  const run = ({ steps }: Level): number =>
    8 * HISTORY_COLUMNS * Math.min(steps + 1, HISTORY_LENGTH) + PROBE_BYTES * times.length * probes.length;
  return schemes.reduce(
    (total, { levels }) =>
      levels.reduce((sum, level) => sum + run(level), total + 8 * fields * levels[levels.length - 1].points),
    0,
  );
}
