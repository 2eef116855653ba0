import { isTranscendental } from "../expr/kernel/arithmetic.js";
import { isData } from "../expr/symbols.js";
import { add, type Expr, uses } from "../expr/tree.js";
import { nodesOf } from "../expr/walk.js";
import { HISTORY_LENGTH, historyColumns } from "../norms/history.js";
import {
  drivingTerms,
  exactSolution,
  isAffine,
  isLinear,
  type Problem,
  shownUnknowns,
} from "../solver/problem.js";
import type { SpaceMethod } from "../solver/space/discretisation.js";
import { thresholdsOf } from "../solver/space/switching.js";
import type { Level } from "../spec/levels.js";
import type { Study } from "../spec/study.js";

/** Roughly, on one core of today, for one unknown. They order and group the tasks, and count the work of a budget. */
const SECONDS = {
  setUp: 2e-4,
  step: 2e-6,
  /** For each point: of a step apart from its iterations, and of one iteration. */
  direct: { step: 4e-9, iteration: 6e-9 },
  fourier: { step: 5e-9, iteration: 1.2e-8 },
  multigrid: { step: 1.2e-8, iteration: 2e-8 },
  transcendental: 1.5e-8,
  /** Each further unknown adds this share to the cost of every other, through the blocks that couple them. */
  coupling: 0.3,
  /** A nonlinear problem costs this many times a linear one: in its reaction alone, or in its fluxes too. */
  semilinear: 1.5,
  quasilinear: 3,
};
/** How often a function is evaluated at a point in one Newton iteration, and how many times more if it is in a flux. */
const EVALUATIONS = { ofNewton: 3, ofFlux: 4 };
/** Arrays of the grid's size that a run holds for each unknown, by dimension, and for each pair of unknowns. */
const ARRAYS = { each: [28, 44, 52], eachPair: [4, 3, 3] };
const PROBE_BYTES = 150;

export function memoryOf({ unknowns, axes }: Problem, { points }: Pick<Level, "points">): number {
  const [count, dimension] = [unknowns.length, axes.length - 1];
  const ofSystem = count > 1 ? ARRAYS.eachPair[dimension] * count + 4 * dimension : 0;
  return 8 * count * (ARRAYS.each[dimension] + ofSystem) * points;
}

export interface Effort {
  points: number;
  steps: number;
  iterations: number;
}

/** The seconds that a count of work stands for. No clock is read, so what depends on it repeats. */
export function workMeter(problem: Problem, method: SpaceMethod | undefined): (effort: Effort) => number {
  const dimensions = problem.axes.length;
  const count = problem.unknowns.length;
  const solve = method === "fourier" ? SECONDS.fourier : dimensions > 1 ? SECONDS.multigrid : SECONDS.direct;
  const costly = (terms: Expr[]): Expr[] => nodesOf(...terms).filter(isTranscendental);
  const all = costly([...drivingTerms(problem), ...(exactSolution(problem) ?? [])]);
  const ofData = all.filter((e) => isData(e) && uses(e, ["t"]) && e.symbols.size > dimensions).length;
  const fluxes = problem.equations.flatMap(({ divergences }) => divergences.map(({ flux }) => flux));
  const [ofState, ofFluxes] = [all, costly(fluxes)].map((nodes) => nodes.filter((e) => !isData(e)).length);
  const perNewton =
    SECONDS.transcendental * EVALUATIONS.ofNewton * (ofState + EVALUATIONS.ofFlux * dimensions * ofFluxes);
  const nonlinearity = isLinear(problem)
    ? 1
    : fluxes.every(isAffine)
      ? SECONDS.semilinear
      : SECONDS.quasilinear * (1 + thresholdsOf(add(...fluxes)).length);
  const factor = count * (1 + SECONDS.coupling * (count - 1)) * nonlinearity;
  // Only where the solve is direct is each iteration one of Newton's.
  const [inStep, inIteration] = solve === SECONDS.direct ? [0, perNewton] : [perNewton, 0];
  const perStep = factor * solve.step + SECONDS.transcendental * ofData + inStep;
  const perIteration = factor * solve.iteration + inIteration;
  return ({ points, steps, iterations }) =>
    steps * (count * SECONDS.step + points * perStep) + iterations * points * perIteration;
}

export function secondsEstimator({ problem, method }: Study): (level: Level) => number {
  const seconds = workMeter(problem, method);
  return ({ points, steps }) => SECONDS.setUp + seconds({ points, steps, iterations: steps });
}

/** Of one grid's fields at the output times and the end time. */
export function fieldBytes({ times, problem }: Study, points: number): number {
  return 8 * (times.length + +!times.includes(problem.endTime)) * shownUnknowns(problem).length * points;
}

/** Of one run's history and probes. */
export function runBytes({ times, probes, quantities, problem }: Study, steps: number): number {
  const unknowns = shownUnknowns(problem).length;
  const values = times.length * (unknowns * probes.length + quantities.length);
  return 8 * historyColumns(unknowns) * Math.min(steps + 1, HISTORY_LENGTH) + PROBE_BYTES * values;
}

/** What a job stores: each scheme's finest fields, and each run's history and probes. */
export function outputBytes(study: Study): number {
  return study.schemes.reduce(
    (total, { levels }) =>
      levels.reduce(
        (sum, { steps }) => sum + runBytes(study, steps),
        total + fieldBytes(study, levels[levels.length - 1].points),
      ),
    0,
  );
}
