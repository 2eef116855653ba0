// The answer of a study whose levels the user names: its finest run's values, held against the exact solution
// or, with none, against a solution that the service finds by itself. That one measures at a stroke all that the
// levels leave unrefined, and all that they miss alike.
import type { Expr } from "../../expr/tree.js";
import { difference, figuresOf, volumeOf } from "../../norms/figures.js";
import { sampleFormulas } from "../../norms/points.js";
import { SolveFailure } from "../../solver/failure.js";
import { applyTo, exactSolution, shownUnknowns } from "../../solver/problem.js";
import { transfer } from "../../solver/space/interpolation.js";
import { gridAxis, subdivided } from "../../solver/space/nodes.js";
import type { Study } from "../../spec/study.js";

import { type Controlled, type ControlOptions, solveToAccuracy } from "../accuracy/control.js";
import { smoothInterpolants } from "../accuracy/extrapolation.js";
import type { Conclusion, Finding, RunRecord, Solution } from "../record.js";
import { answerOf, type Bar, type Bars, givenAt, pointwise, scalesOf } from "./answer.js";
import { asMeasured } from "./conditioning.js";
import { measureQuantity } from "./quantities.js";

/** What the finest run's values are held against, laid out as in `Bars`. */
interface Truth extends Omit<Bars, "fields" | "scales"> {
  /** The run's distance from it, as root mean squares, and its own error bar. */
  fields: Bar[][];
}

/** An error below this share of the scale is of no account, whatever its cause: the default accuracy. */
const IMMATERIAL = 1e-4;
/** The independent solution aims at this share of the error that the levels show, within these bounds. */
const AIM = { share: 0.1, loosest: [1e-4, 1e-3, 1e-3], tightest: [1e-7, 1e-5, 1e-4] };
/** It may cost this many times the levels' own work, and at least this many seconds. */
const EFFORT = { times: 2, leastSeconds: 2 };
/** By dimension: cells an axis for an exact solution's quantities, if the run's own grid is too large to halve. */
const QUADRATURE = { cells: [4096, 512, 64], mostPoints: 3e5 };

function distanceFrom({ axes, snapshots }: Solution, n: number, i: number, values: Float64Array): number {
  return figuresOf(axes, difference(snapshots[n][i], values)).rms;
}

function exactTruth(study: Study, solution: Solution, exact: Expr[]): Truth {
  const { problem, times, probes, quantities } = study;
  const { axes } = solution;
  const shown = exact.slice(0, shownUnknowns(problem).length);
  const values = probes.length ? shown.map((formula) => pointwise(problem, formula)) : [];
  const isSmall = solution.snapshots[0][0].length <= QUADRATURE.mostPoints;
  const measured = quantities.map((quantity) =>
    [1, 2].map((parts) => {
      const finer = axes.map((axis) =>
        gridAxis(axis, subdivided(isSmall ? axis.edges : QUADRATURE.cells[axes.length - 1], parts)),
      );
      const formula = { ...quantity, of: applyTo(quantity.of, exact) };
      return measureQuantity(problem, formula, { axes: finer, interpolants: [] }, times, []);
    }),
  );
  return {
    probes: times.map((t) =>
      probes.map((point) => values.map((value) => ({ value: value(t, point), error: 0 }))),
    ),
    quantities: times.map((_, n) =>
      measured.map(([coarse, fine]) => ({
        value: fine[n] + (fine[n] - coarse[n]) / 3,
        error: Math.abs(fine[n] - coarse[n]) / 3,
      })),
    ),
    fields: sampleFormulas(shown, axes, times, (fields, n) =>
      fields.map((field, i) => ({ value: distanceFrom(solution, n, i, field), error: 0 })),
    ),
  };
}

function independentTruth({ problem, times }: Study, solution: Solution, { estimate }: Controlled): Truth {
  const { bars, best, interpolants } = estimate;
  const onGrid = transfer(best.axes, solution.axes, interpolants);
  const fields = times.map((t, n) =>
    best.snapshots[n].map((values, i) => {
      const given = givenAt(problem, t, i);
      const [field] = given
        ? sampleFormulas([given], solution.axes, [t], ([copy]) => copy.slice())
        : [onGrid.apply(values)];
      return { value: distanceFrom(solution, n, i, field), error: given ? 0 : bars.fields[n][i] };
    }),
  );
  return { ...bars, fields };
}

function barsAgainst(
  study: Study,
  record: RunRecord,
  solution: Solution,
  isSpectral: boolean,
  truth: Truth | undefined,
): Bars {
  const { problem, times, probes, quantities } = study;
  const source = { axes: solution.axes, interpolants: smoothInterpolants(problem, isSpectral) };
  const measured = quantities.map((quantity) =>
    measureQuantity(problem, asMeasured(quantity, solution), source, times, solution.snapshots),
  );
  // The sum is rounded up, so that a client's own subtraction stays within it.
  const against = (value: number, other: Bar | undefined): Bar => ({
    value,
    error: other
      ? Math.abs(value - other.value) + other.error + 8 * Number.EPSILON * Math.abs(value)
      : Number.POSITIVE_INFINITY,
  });
  return {
    probes: times.map((_, n) =>
      probes.map((_, p) =>
        record.unknowns.map((unknown, i) =>
          against(unknown.probes[n * probes.length + p], truth?.probes[n][p][i]),
        ),
      ),
    ),
    quantities: times.map((_, n) => measured.map((values, q) => against(values[n], truth?.quantities[n][q]))),
    fields: times.map((_, n) =>
      record.unknowns.map((_, i) =>
        truth ? truth.fields[n][i].value + truth.fields[n][i].error : Number.POSITIVE_INFINITY,
      ),
    ),
    scales: scalesOf(study, solution),
  };
}

/** Solves the problem afresh, choosing its own levels. Throws SolveFailure. */
export function solveIndependently(
  study: Study,
  relative: number,
  seconds: number,
  options: ControlOptions,
): Controlled {
  const maxSeconds = Math.max(EFFORT.leastSeconds, EFFORT.times * seconds);
  return solveToAccuracy({ ...study, method: undefined }, { relative, absolute: 0, maxSeconds }, options);
}

function aimFor(study: Study, records: RunRecord[], solution: Solution): number {
  const dimension = solution.axes.length - 1;
  const scales = scalesOf(study, solution);
  const inH = (error: number, i: number): number =>
    error / Math.sqrt(volumeOf(solution.axes)) / Math.max(...scales.map((atTime) => atTime[i]));
  const aims = records[records.length - 2].unknowns.map(({ atOutputs = 0 }, i) =>
    Math.min(
      Math.max(AIM.share * inH(atOutputs, i), AIM.tightest[dimension]),
      AIM.share * inH(study.spec.expect?.maxError || Number.POSITIVE_INFINITY, i),
    ),
  );
  return Math.min(AIM.loosest[dimension], ...aims.filter((aim) => aim > 0));
}

/** `records` are those of a scheme's levels, or with an exact solution just the finest's. */
export function conclude(
  study: Study,
  records: RunRecord[],
  solution: Solution,
  seconds: number,
  options: ControlOptions,
): Conclusion {
  const finest = records[records.length - 1];
  const isSpectral = study.method === "fourier";
  const exact = exactSolution(study.problem);
  const answerFrom = (truth?: Truth): Conclusion["answer"] =>
    answerOf(study, solution, barsAgainst(study, finest, solution, isSpectral, truth));
  if (exact || records.length === 1)
    return { answer: answerFrom(exact && exactTruth(study, solution, exact)), findings: [] };

  let independent: Controlled;
  try {
    independent = solveIndependently(study, aimFor(study, records, solution), seconds, options);
  } catch (error) {
    if (!(error instanceof SolveFailure)) throw error;
    const message = `These levels reach the end, but finer runs do not. ${error.message}`;
    return { answer: answerFrom(), findings: [{ status: "inconclusive", code: "finer-runs-fail", message }] };
  }
  const truth = independentTruth(study, solution, independent);
  const bars = barsAgainst(study, finest, solution, isSpectral, truth);
  const root = Math.sqrt(volumeOf(solution.axes));
  const { scales } = independent.estimate.bars;
  const wholeErrors = finest.unknowns.map((_, i) => ({
    measured: root * Math.max(...truth.fields.map((atTime) => atTime[i].value)),
    uncertainty: root * Math.max(...truth.fields.map((atTime) => atTime[i].error)),
    isSmall: scales.every((atTime, n) =>
      [bars.fields[n][i], ...bars.probes[n].map((atProbe) => atProbe[i].error)].every(
        (error) => error <= IMMATERIAL * atTime[i],
      ),
    ),
  }));
  const isMeasured = wholeErrors.every(({ measured, uncertainty }) =>
    Number.isFinite(measured + uncertainty),
  );
  const findings: Finding[] = independent.hazards;
  return { answer: answerOf(study, solution, bars), ...(isMeasured && { wholeErrors }), findings };
}
