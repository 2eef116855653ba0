import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import type { Convergence } from "../orders.js";
import type { Finding, RunRecord } from "../record.js";
import type { Run, Verdict } from "../result.js";
import { fromSuccessiveLevels } from "../richardson.js";
import { withAdvice } from "./advice.js";
import { aboveRoundOff, doubt, type Evidence, hasExact, last, nameOf, type Setting } from "./evidence.js";
import { notes } from "./notes.js";
import { orderFindings } from "./order-findings.js";
import { isResolved } from "./resolution.js";
import { floorOf, NEAR_ROUND_OFF } from "./shortfall.js";
import { maxErrorFindings, wholeErrorFindings } from "./whole-error.js";

const SEVERITY: Verdict["status"][] = ["fail", "inconclusive", "unchecked", "pass"];
const PAPER_NORMS: Norm[] = ["linfH", "linfV", "l2V", "l2HH"];

export function worst(statuses: readonly string[]): Verdict["status"] {
  return SEVERITY.find((status) => statuses.includes(status)) ?? "unchecked";
}

/** Whether the levels share no times but the last. */
function comparedOnlyAtEnd({ records }: Evidence): boolean {
  return records[0].distance?.linfH === null;
}

/** The user's norms; or with an exact solution the paper's, less l2HH when space is refined. */
function judgedNorms({ study, refines, atOutputs }: Evidence): Norm[] {
  const paper = PAPER_NORMS.filter((norm) => norm !== "l2HH" || (refines !== "space" && refines !== "both"));
  return atOutputs ? ["finalH"] : [...new Set(study.spec.expect?.norms ?? paper)];
}

function violatedBounds({ records }: Evidence, runs: Run[]): Finding[] {
  return runs.flatMap(({ theorems, steps }, j) => {
    const { l2HH, linfV } = records[j].roundOff;
    const noise = NEAR_ROUND_OFF ** 2 * (l2HH ** 2 + records[j].operator.diffusivity * linfV ** 2);
    return theorems.flatMap(({ id, bound }): Finding[] =>
      bound && bound.left > bound.right * (1 + 1e-6) + noise
        ? [
            {
              status: "fail",
              code: "stability-bound-violated",
              message: `With ${steps} steps the solution breaks the inequality of Theorem ${id}: ${short(bound.left)} > ${short(bound.right)}.`,
            },
          ]
        : [],
    );
  });
}

function growingErrors(evidence: Evidence): Finding | undefined {
  const norm = comparedOnlyAtEnd(evidence) ? "finalH" : "linfH";
  const errors = evidence.records.flatMap(({ distance }) => distance?.[norm] ?? []);
  const grows =
    errors.length > 1 && last(errors) > 1.5 * last(errors, 1) && last(errors) === Math.max(...errors);
  if (!grows || last(aboveRoundOff(evidence, norm)) < 100 * NEAR_ROUND_OFF) return undefined;
  const { pastR0, mesh, operator } = last(evidence.records);
  // With no exact solution, coarse levels that all miss a feature differ little until one sees it.
  const believable = hasExact(evidence) || pastR0.count > 5 || operator.growth * mesh.kMax > 1;
  const soars = believable && last(errors) > 10 * errors[0] && !evidence.unresolvedData;
  if (!soars && (floorOf(evidence) || !isResolved(evidence))) return undefined;
  const cause =
    pastR0.count > 5 ? ` ${pastR0.count} step ratios reach R0 = 2.414, up to ${short(mesh.rMax)}.` : "";
  return {
    status: "fail",
    code: "errors-grow",
    message: `The error grows as the levels get finer: ${nameOf(evidence, norm)} goes from ${short(last(errors, 1))} to ${short(last(errors))}.${cause}`,
  };
}

function convergenceFindings(evidence: Evidence, norms: Norm[]): Finding[] {
  const { study, scheme, refines, records } = evidence;
  const exact = hasExact(evidence);
  const { rule } = scheme.levels[0];
  const { expect } = study.spec;
  const measured = norms.map((norm) => aboveRoundOff(evidence, norm));
  if (
    !comparedOnlyAtEnd(evidence) &&
    [...measured, aboveRoundOff(evidence, "linfH")].every((noise) => noise.every((size) => size <= 1))
  ) {
    return [
      {
        status: "pass",
        code: "exact-to-round-off",
        message: `The scheme is exact on this problem: ${exact ? "the errors are" : "the levels differ by"} round-off.`,
      },
    ];
  }
  const growth = growingErrors(evidence);
  if (growth) return [growth];
  const hasOwnMark = exact ? records.length < 3 : evidence.atOutputs;
  if (hasOwnMark && expect?.maxError !== undefined && expect.order === undefined) return [];
  if (rule.kind === "geometric" && rule.ratio !== 1 && refines !== "space" && refines !== "nothing") {
    const share = 1 - Math.min(rule.ratio, 1 / rule.ratio);
    // While r^N is near 1 the mesh is near uniform, and does refine.
    if (
      last(records).mesh.kMax * last(records).steps >
        1.5 * last(records, 1).mesh.kMax * last(records, 1).steps ||
      share * last(records).steps > 1
    ) {
      const message = `A geometric mesh of fixed ratio does not refine: its largest step tends to ${short(share)} of the end time.`;
      const missed = orderFindings(evidence, norms).filter(({ code }) => code === "order-missed");
      return [{ status: "inconclusive", code: "mesh-does-not-refine", message }, ...missed];
    }
  }
  return orderFindings(evidence, norms);
}

function judgeUnknown(evidence: Evidence): Finding[] {
  const { records, unresolvedData } = evidence;
  const norms = judgedNorms(evidence);
  if (!records[0].distance)
    return [
      { status: "unchecked", code: "nothing-to-compare", message: "There is one run and no exact solution." },
    ];
  const convergence = convergenceFindings(evidence, norms);
  const findings = [
    ...maxErrorFindings(evidence, norms),
    ...(hasExact(evidence) ? convergence : wholeErrorFindings(evidence, convergence)),
  ];
  // An exact solution would show what was missed, unless the run saw nothing of it either.
  if (unresolvedData && (!hasExact(evidence) || findings.some(({ code }) => code === "exact-to-round-off")))
    findings.unshift(doubt("unresolved-data", unresolvedData));
  return findings;
}

/** With no exact solution and no norms named, what counts is the error at the output times. */
function atOutputTimes(evidence: Evidence): Evidence {
  const records = evidence.records.map((record) => ({
    ...record,
    distance: record.distance && { ...record.distance, finalH: record.atOutputs ?? null },
  }));
  const runs = fromSuccessiveLevels(
    records.map(({ distance }) => distance),
    evidence.ratios,
    evidence.expected,
  );
  return { ...evidence, records, runs, atOutputs: true };
}

/** The findings on a scheme whose levels the user named. `convergence` is by unknown, then by level. */
export function judge(
  setting: Setting,
  records: RunRecord[],
  runs: Run[],
  convergence: Convergence[][],
): Finding[] {
  const { problem, spec } = setting.study;
  const evidence = convergence.map((ofUnknown, unknown) => {
    const own = records.map((record) => ({ ...record, ...record.unknowns[unknown] }));
    const whole = { ...setting, unknown, records: own, runs: ofUnknown, atOutputs: false };
    return hasExact(setting) || spec.expect?.norms ? whole : atOutputTimes(whole);
  });
  const byUnknown = evidence.flatMap((one, i) =>
    judgeUnknown(one).map((finding) =>
      evidence.length > 1
        ? { ...finding, message: `${problem.unknowns[i].name}: ${finding.message}` }
        : finding,
    ),
  );
  const findings = [
    ...violatedBounds(evidence[0], runs),
    ...setting.conclusion.findings,
    ...byUnknown,
    ...notes(evidence[0]),
  ];
  return findings.map((finding) => withAdvice(finding, evidence[0]));
}

/** The worst status among the findings, and their reasons, the weightiest first. */
export function verdictOf(findings: Finding[]): Verdict {
  const rank = ({ status }: Finding): number =>
    status === "note" ? SEVERITY.length : SEVERITY.indexOf(status);
  const reasons = findings.toSorted((a, b) => rank(a) - rank(b)).map(({ status: _, ...reason }) => reason);
  return { status: worst(findings.map(({ status }) => status)), reasons };
}
