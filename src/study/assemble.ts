import { isLinear, type Problem } from "../solver/problem.js";
import { GRID, meshPointer, UNRESOLVED_DATA } from "../spec/checks/resolution.js";
import type { Warning } from "../spec/errors.js";
import type { FullSpec } from "../spec/schema.js";
import { acceptedStudy, type Study } from "../spec/study.js";
import { VERSION } from "../version.js";
import { outsideTheory } from "./hypotheses.js";
import { againstExact, expectedOrders, refinementOf } from "./orders.js";
import type { RunIndex } from "./plan.js";
import type { RunRecord } from "./record.js";
import type { Result, Run, SchemeResult } from "./result.js";
import { fromSuccessiveLevels, richardson } from "./richardson.js";
import { checkTheorems } from "./theorems.js";
import { last } from "./verdict/evidence.js";
import { judge, worst } from "./verdict/judge.js";

export function byAxis({ axes }: Problem, values: readonly number[]): Run["cells"] {
  return Object.fromEntries(axes.map(({ name }, a) => [name, values[a]])) as Run["cells"];
}

/** Adds Richardson's estimates to the finest run and its probes. */
function extrapolate(finest: Run, records: RunRecord[], ratios: number[], order: number): void {
  if (!(last(ratios) > 1)) return;
  const distances = records.slice(0, -1).map(({ distance }) => distance?.finalH ?? 0);
  const { extrapolated: _, ...estimate } = richardson(distances, ratios, order, finest.final.normH);
  finest.richardson = estimate;
  for (const [p, probe] of finest.probes.entries()) {
    const differences = records.slice(1).map((record, j) => record.probes[p] - records[j].probes[p]);
    probe.richardson = richardson(differences, ratios, order, probe.u);
  }
}

function assembleScheme(study: Study, s: number, records: RunRecord[], warnings: Warning[]): SchemeResult {
  const { problem, probes, times } = study;
  const scheme = study.schemes[s];
  const { refines, ratios } = refinementOf(study, scheme, records);
  const expected = expectedOrders(scheme, refines, last(records));
  const convergence = problem.exact
    ? againstExact(records, ratios)
    : fromSuccessiveLevels(records, ratios, expected);
  const setting = {
    linear: isLinear(problem),
    outside: outsideTheory(problem),
    endTime: problem.endTime,
    graded: scheme.levels[0].rule.kind === "graded",
  };
  const runs = records.map((record, j): Run => {
    const { rule, cells } = scheme.levels[j];
    return {
      steps: record.steps,
      cells: byAxis(problem, cells),
      ...(rule.kind === "adaptive" && { tolerance: rule.tolerance }),
      ...convergence[j],
      mesh: record.mesh,
      gamma: record.operator.gamma,
      theorems: checkTheorems(record, setting),
      final: record.final,
      probes: record.probes.map((u, i) => ({
        t: times[Math.floor(i / probes.length)],
        at: byAxis(problem, probes[i % probes.length]),
        u,
      })),
      work: record.work,
    };
  });
  if (!problem.exact) extrapolate(last(runs), records, ratios, expected.finalH);
  const unresolvedData = warnings.find(
    ({ code, pointer }) => code === UNRESOLVED_DATA && (pointer === GRID || pointer === meshPointer(s)),
  )?.message;
  const verdict = judge({ study, scheme, records, runs, refines, ratios, expected, unresolvedData });
  return { name: scheme.name, refines, verdict, expectedOrders: expected, runs };
}

/** The result of a study, from the records of all its runs, in any order. */
export function assembleResult(
  spec: FullSpec,
  warnings: Warning[],
  runs: (RunIndex & { record: RunRecord })[],
): Result {
  const study = acceptedStudy(spec);
  const schemes = study.schemes.map(({ levels }, s) => {
    const records = levels.map((_, level) => {
      const run = runs.find((candidate) => candidate.scheme === s && candidate.level === level);
      if (!run) throw new Error(`Run ${level} of scheme ${s} is missing.`);
      return run.record;
    });
    return assembleScheme(study, s, records, warnings);
  });
  const status = worst(schemes.map(({ verdict }) => verdict.status));
  const reasons = schemes
    .filter(({ verdict }) => verdict.status === status)
    .flatMap(({ name, verdict }) =>
      verdict.reasons.map(({ code, message }) => ({
        code,
        message: schemes.length > 1 ? `${name}: ${message}` : message,
      })),
    );
  const reference = study.problem.exact
    ? "exact"
    : schemes.some((scheme) => scheme.runs.length > 1)
      ? "successive-levels"
      : "none";
  return { version: VERSION, reference, verdict: { status, reasons }, warnings, schemes };
}
