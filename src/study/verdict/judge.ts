import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import type { Verdict } from "../result.js";
import { aboveRoundOff, type Evidence, type Finding, last } from "./evidence.js";
import { notes } from "./notes.js";
import { orderFindings } from "./order-findings.js";
import { isResolved } from "./resolution.js";
import { floorOf, NEAR_ROUND_OFF } from "./shortfall.js";

const SEVERITY: Verdict["status"][] = ["fail", "inconclusive", "unchecked", "pass"];
const PAPER_NORMS: Norm[] = ["linfH", "linfV", "l2V", "l2HH"];

export function worst(statuses: readonly string[]): Verdict["status"] {
  return SEVERITY.find((status) => statuses.includes(status)) ?? "unchecked";
}

/** Whether the levels share no times but the last. */
function comparedOnlyAtEnd({ records }: Evidence): boolean {
  return records[0].distance?.linfH === null;
}

/** The user's norms or the paper's, less l2HH when space is refined; the end time's where there are no others. */
function judgedNorms(evidence: Evidence): Norm[] {
  const { study, refines } = evidence;
  const chosen = study.spec.expect?.norms;
  const wanted =
    chosen ?? PAPER_NORMS.filter((norm) => norm !== "l2HH" || (refines !== "space" && refines !== "both"));
  return comparedOnlyAtEnd(evidence) && !chosen ? ["finalH", "finalV"] : [...new Set(wanted)];
}

function violatedBounds({ runs, records }: Evidence): Finding[] {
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
  const believable = evidence.study.problem.exact || pastR0.count > 5 || operator.growth * mesh.kMax > 1;
  const soars = believable && last(errors) > 10 * errors[0] && !evidence.unresolvedData;
  if (!soars && (floorOf(evidence) || !isResolved(evidence))) return undefined;
  const cause =
    pastR0.count > 5
      ? ` ${pastR0.count} step ratios reach R0 = 2.414, up to ${short(mesh.rMax)}; keep them below it.`
      : "";
  return {
    status: "fail",
    code: "errors-grow",
    message: `The error grows as the levels get finer: ${norm} goes from ${short(last(errors, 1))} to ${short(last(errors))}.${cause}`,
  };
}

function maxErrorFindings({ study, runs, refines }: Evidence, norms: Norm[]): Finding[] {
  const most = study.spec.expect?.maxError;
  const errors = norms.flatMap((norm) => {
    const error = last(runs).errors?.[norm] ?? null;
    return error === null ? [] : [{ norm, error }];
  });
  if (most === undefined || !errors.length) return [];
  const { norm, error } = errors.reduce((a, b) => (b.error > a.error ? b : a));
  const text = `The finest run's ${study.problem.exact ? "" : "estimated "}error is ${short(error)} in ${norm}`;
  if (error <= most && !study.problem.exact && refines !== "both") {
    const message = `${text}, but that leaves out the error in ${refines === "space" ? "time" : "space"}. Refine both to hold it against expect.maxError.`;
    return [{ status: "inconclusive", code: "max-error-not-shown", message }];
  }
  return error > most
    ? [{ status: "fail", code: "max-error-missed", message: `${text}, above expect.maxError = ${most}.` }]
    : [{ status: "pass", code: "max-error-met", message: `${text}, within expect.maxError = ${most}.` }];
}

function convergenceFindings(evidence: Evidence, norms: Norm[]): Finding[] {
  const { study, scheme, refines, records } = evidence;
  const { exact } = study.problem;
  const { rule } = scheme.levels[0];
  const { expect } = study.spec;
  const measured = norms.map((norm) => aboveRoundOff(evidence, norm));
  // Levels that agree only at the end may both have reached the same steady state by wrong ways.
  const throughout = !comparedOnlyAtEnd(evidence);
  if (
    throughout &&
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
  if (exact && records.length < 3 && expect?.maxError !== undefined && expect.order === undefined) return [];
  if (rule.kind === "geometric" && rule.ratio !== 1 && refines !== "space" && refines !== "nothing") {
    const share = 1 - Math.min(rule.ratio, 1 / rule.ratio);
    // While r^N is near 1 the mesh is near uniform, and does refine.
    if (
      last(records).mesh.kMax * last(records).steps >
        1.5 * last(records, 1).mesh.kMax * last(records, 1).steps ||
      share * last(records).steps > 1
    ) {
      const message = `A geometric mesh of fixed ratio does not refine: its largest step tends to ${short(share)} of the end time. Use a graded mesh.`;
      const missed = orderFindings(evidence, norms).filter(({ code }) => code === "order-missed");
      return [{ status: "inconclusive", code: "mesh-does-not-refine", message }, ...missed];
    }
  }
  return orderFindings(evidence, norms);
}

export function judge(evidence: Evidence): Verdict {
  const { study, records, unresolvedData } = evidence;
  const norms = judgedNorms(evidence);
  const findings = [...violatedBounds(evidence), ...maxErrorFindings(evidence, norms)];
  if (!records[0].distance) {
    findings.push({
      status: "unchecked",
      code: "nothing-to-compare",
      message:
        "There is one run and no exact solution. Give problem.exact, or four levels of steps, cells or tolerance.",
    });
  } else {
    findings.push(...convergenceFindings(evidence, norms));
    // An exact solution would show what was missed, unless the run saw nothing of it either.
    if (
      unresolvedData &&
      (!study.problem.exact || findings.some(({ code }) => code === "exact-to-round-off"))
    )
      findings.push({ status: "inconclusive", code: "unresolved-data", message: unresolvedData });
  }
  const status = worst(findings.map((finding) => finding.status));
  const rank = (finding: Finding): number => SEVERITY.indexOf(finding.status as Verdict["status"]);
  const reasons = [...findings.sort((a, b) => rank(a) - rank(b)), ...notes(evidence)];
  return { status, reasons: reasons.map(({ code, message }) => ({ code, message })) };
}
