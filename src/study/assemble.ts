import { isLinear, shownUnknowns } from "../solver/problem.js";
import { GRID, meshPointer, UNRESOLVED_DATA } from "../spec/checks/resolution.js";
import type { Warning } from "../spec/errors.js";
import type { FullSpec } from "../spec/schema.js";
import { acceptedStudy, type Study } from "../spec/study.js";
import { VERSION } from "../version.js";
import { SCHEME_NAME } from "./accuracy/integrator.js";
import { byAxis } from "./answer/answer.js";
import { outsideTheory } from "./hypotheses.js";
import {
  againstExact,
  byNorm,
  type Convergence,
  expectedOrders,
  type Refinement,
  refinementOf,
} from "./orders.js";
import type { Conclusion, Dropped, Finding, RunOutput, RunRecord } from "./record.js";
import type { Answer, Result, Run, SchemeResult } from "./result.js";
import { fromSuccessiveLevels, richardson } from "./richardson.js";
import { checkTheorems } from "./theorems.js";
import { last } from "./verdict/evidence.js";
import { judge, verdictOf, worst } from "./verdict/judge.js";

type Recorded = Pick<RunOutput, "scheme" | "level" | "record">;

const isDropped = (record: RunRecord | Dropped): record is Dropped => "dropped" in record;

/** How many of a scheme's coarsest levels are left out of its result, since the finest of them could not be solved. */
export function droppedLevels(runs: readonly Recorded[], scheme: number): number {
  return runs.reduce(
    (count, run) => (run.scheme === scheme && isDropped(run.record) ? Math.max(count, run.level + 1) : count),
    0,
  );
}

/** Adds Richardson's estimates for the first unknown to the finest run and its probes. */
function extrapolate(finest: Run, records: RunRecord[], ratios: number[], order: number): void {
  if (!(last(ratios) > 1)) return;
  const firsts = records.map(({ unknowns }) => unknowns[0]);
  const distances = firsts.slice(0, -1).map(({ distance }) => distance?.finalH ?? 0);
  const { extrapolated: _, ...estimate } = richardson(distances, ratios, order, finest.final.normH);
  finest.richardson = estimate;
  for (const [p, probe] of finest.probes.entries()) {
    const differences = firsts.slice(1).map(({ probes }, j) => probes[p] - firsts[j].probes[p]);
    probe.richardson = richardson(differences, ratios, order, probe.u);
  }
}

/** `convergence` is by unknown, then by level. */
function runsOf(
  study: Study,
  records: RunRecord[],
  convergence: Convergence[][],
  setting: Parameters<typeof checkTheorems>[1],
): Run[] {
  const { problem, probes, times } = study;
  const names = shownUnknowns(problem).map(({ name }) => name);
  const byUnknown = <T>(value: (i: number) => T): Record<string, T> =>
    Object.fromEntries(names.map((name, i) => [name, value(i)]));
  const isSystem = names.length > 1;
  return records.map((record, j): Run => {
    const { unknowns, tolerance } = record;
    return {
      steps: record.steps,
      cells: byAxis(problem, record.cells),
      ...(tolerance !== undefined && { tolerance }),
      ...convergence[0][j],
      ...(isSystem && {
        errorsByUnknown: byUnknown((i) => convergence[i][j].errors),
        ordersByUnknown: byUnknown((i) => convergence[i][j].orders),
        finalByUnknown: byUnknown((i) => unknowns[i].final),
      }),
      mesh: record.mesh,
      gamma: record.operator.gamma,
      theorems: checkTheorems(record, setting),
      final: unknowns[0].final,
      probes: unknowns[0].probes.map((u, p) => ({
        t: times[Math.floor(p / probes.length)],
        at: byAxis(problem, probes[p % probes.length]),
        u,
        ...(isSystem && { byUnknown: byUnknown((i) => unknowns[i].probes[p]) }),
      })),
      work: record.work,
    };
  });
}

function assembleScheme(study: Study, s: number, recorded: Recorded[], warnings: Warning[]): SchemeResult {
  const { problem } = study;
  const { exact } = problem.unknowns[0];
  const skipped = droppedLevels(recorded, s);
  const all = recorded.filter((run) => run.scheme === s).sort((a, b) => a.level - b.level);
  const records = all.slice(skipped).map(({ record }) => record as RunRecord);
  const named = study.schemes.at(s);
  if (all.length < (named?.levels.length ?? 1)) throw new Error(`A run of scheme ${s} is missing.`);
  const scheme = named && { ...named, levels: named.levels.slice(skipped) };
  const rule = scheme?.levels[0].rule;
  const refinement: Refinement = scheme
    ? refinementOf(study, scheme, records)
    : {
        refines: "both",
        ratios: records.map(({ cells }, j) => (j ? cells[0] / records[j - 1].cells[0] : 1)),
      };
  const expected = scheme ? expectedOrders(scheme, refinement.refines, last(records)) : byNorm(() => 2);
  const convergence = records[0].unknowns.map((_, i) => {
    const distances = records.map(({ unknowns }) => unknowns[i].distance);
    return exact
      ? againstExact(distances, refinement.ratios)
      : fromSuccessiveLevels(distances, refinement.ratios, expected);
  });
  const isBdf2 = rule && (rule.kind !== "adaptive" || (rule.maxOrder ?? 2) === 2);
  const runs = runsOf(study, records, convergence, {
    linear: isLinear(problem),
    outside:
      outsideTheory(problem) ??
      (isBdf2 ? undefined : "The order of the steps varies, and the theorems are about order 2."),
    endTime: problem.endTime,
    graded: rule?.kind === "graded",
  });
  if (!exact) extrapolate(last(runs), records, refinement.ratios, expected.finalH);

  const conclusion = last(records).conclusion as Conclusion;
  const unresolvedData = warnings.find(
    ({ code, pointer }) => code === UNRESOLVED_DATA && (pointer === GRID || pointer === meshPointer(s)),
  )?.message;
  const findings: Finding[] = scheme
    ? judge(
        { study, scheme, ...refinement, expected, unresolvedData, warnings, conclusion },
        records,
        runs,
        convergence,
      )
    : conclusion.findings;
  if (skipped) {
    const { message } = (all[skipped - 1].record as Dropped).dropped;
    const which = skipped > 1 ? `The ${skipped} coarsest levels are` : "The coarsest level is";
    findings.push({
      status: "note",
      code: "levels-dropped",
      message: `${which} left out, as too coarse to solve${/ \([^(]*\)$/.exec(message)?.[0] ?? ""}.`,
    });
  }
  return {
    name: scheme?.name ?? SCHEME_NAME,
    refines: refinement.refines,
    verdict: verdictOf(findings),
    expectedOrders: expected,
    runs,
  };
}

/** That of the scheme whose fields have the smallest error bars. */
function bestAnswer(recorded: Recorded[]): Answer {
  const answers = recorded.flatMap(({ scheme, record }) =>
    !isDropped(record) && record.conclusion
      ? { ...record.conclusion.answer, scheme, steps: record.steps }
      : [],
  );
  const badness = ({ fields }: Answer): number =>
    fields.reduce(
      (most, { error, scale }) => Math.max(most, error === null ? Number.MAX_VALUE : error / (scale || 1)),
      0,
    );
  const [{ steps: _, ...best }] = answers.sort(
    (a, b) => badness(a) - badness(b) || b.steps - a.steps || a.scheme - b.scheme,
  );
  return best;
}

/** The result of a study, from the records of all its runs, in any order. */
export function assembleResult(spec: FullSpec, warnings: Warning[], runs: Recorded[]): Result {
  const study = acceptedStudy(spec);
  const schemes = Array.from({ length: study.schemes.length || 1 }, (_, s) =>
    assembleScheme(study, s, runs, warnings),
  );
  const status = worst(schemes.map(({ verdict }) => verdict.status));
  const reasons = schemes
    .filter(({ verdict }) => verdict.status === status)
    .flatMap(({ name, verdict }) =>
      verdict.reasons.map((reason) =>
        schemes.length > 1 ? { ...reason, message: `${name}: ${reason.message}` } : reason,
      ),
    );
  const reference = study.problem.unknowns[0].exact
    ? "exact"
    : schemes.some((scheme) => scheme.runs.length > 1)
      ? "successive-levels"
      : "none";
  return {
    version: VERSION,
    answer: bestAnswer(runs),
    reference,
    verdict: { status, reasons },
    warnings,
    schemes,
  };
}
