// Findings on the size of the error, as against its order.
import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import type { Finding } from "../record.js";
import { doubt, type Evidence, hasExact, last, nameOf } from "./evidence.js";
import { NEAR_ROUND_OFF } from "./shortfall.js";

/** The whole error is more than the levels show if it is this many times that: where something is unrefined, and where all is refined. */
const BEYOND_LEVELS = { unrefined: 1.5, refined: 3 };

/** What the levels leave as it is: "time", or axes by name. */
function unrefined({ study, scheme, refines }: Evidence): string[] {
  const [coarsest, finest] = [scheme.levels[0], last(scheme.levels)];
  const axes = study.problem.axes
    .filter((_, a) => coarsest.cells[a] === finest.cells[a])
    .map(({ name }) => name);
  return [...(refines === "space" ? ["time"] : []), ...axes];
}

export function maxErrorFindings(evidence: Evidence, norms: Norm[]): Finding[] {
  const { study, runs, conclusion, unknown, atOutputs } = evidence;
  const most = study.spec.expect?.maxError;
  const whole = conclusion.wholeErrors?.[unknown];
  const errors = norms.flatMap((norm) => {
    const error = atOutputs ? whole?.measured : last(runs).errors?.[norm];
    return typeof error === "number" ? [{ norm, error }] : [];
  });
  if (most === undefined || !errors.length) return [];
  const { norm, error } = errors.reduce((a, b) => (b.error > a.error ? b : a));
  const text = `The finest run's ${hasExact(evidence) ? "" : "estimated "}error is ${short(error)} in ${nameOf(evidence, norm)}`;
  const uncertainty = (atOutputs && whole?.uncertainty) || 0;
  if (error - uncertainty > most)
    return [
      { status: "fail", code: "max-error-missed", message: `${text}, above expect.maxError = ${most}.` },
    ];
  if (error + uncertainty > most)
    return [
      doubt(
        "max-error-not-shown",
        `${text}, give or take ${short(uncertainty)}, which may be above expect.maxError = ${most}.`,
      ),
    ];
  return [{ status: "pass", code: "max-error-met", message: `${text}, within expect.maxError = ${most}.` }];
}

/** Why the levels agree with each other better than with the truth. */
function blindSpot(evidence: Evidence, figures: string): Finding {
  const left = unrefined(evidence);
  const { operator, mesh } = last(evidence.records);
  if (left.length) {
    const code = left[0] === "time" ? "time-error-material" : "space-error-material";
    return doubt(
      code,
      `The levels do not refine ${left.join(" or ")}, and that is where most of the error lies: ${figures}.`,
    );
  }
  return operator.growth * mesh.kMax > 1
    ? doubt(
        "growth-damped",
        `The steps are too long for a disturbance that should grow, and damp it on every level: ${figures}.`,
      )
    : doubt(
        "levels-miss-alike",
        `The levels are all too coarse for a part of the solution, such as a thin front, and miss it alike: ${figures}.`,
      );
}

/** With no exact solution: the findings on convergence, in the light of the finest run's distance from an independent solution. */
export function wholeErrorFindings(evidence: Evidence, convergence: Finding[]): Finding[] {
  const { study, conclusion, unknown, records, ratios } = evidence;
  const { order, maxError, norms } = study.spec.expect ?? {};
  const whole = conclusion.wholeErrors?.[unknown];
  const isPartial = unrefined(evidence).length > 0;
  if (order !== undefined && maxError === undefined && (isPartial || !whole)) return convergence;
  if (!whole)
    return [
      doubt("error-not-measured", "No further run within a like budget could measure the whole error."),
      ...convergence,
    ];

  const { measured, uncertainty, isSmall } = whole;
  // At order 2; and at order 1 for the benefit of the doubt where the order is not confirmed.
  const isConfirmed = convergence.every(({ status }) => status === "pass");
  const shown = (last(records, 1).atOutputs ?? 0) / (last(ratios) ** (isConfirmed ? 2 : 1) - 1 || 1);
  const isWithinMark = maxError !== undefined && measured + uncertainty <= maxError;
  const isBeyond =
    measured + (isPartial ? 0 : -uncertainty) > BEYOND_LEVELS[isPartial ? "unrefined" : "refined"] * shown;
  const isNoise = measured <= NEAR_ROUND_OFF * last(records).roundOff.finalH;
  if (isBeyond && !isNoise && !isWithinMark && !(isSmall && maxError === undefined)) {
    const figures = `further runs find an error of ${short(measured, 2)} in the H norm, where the levels show ${short(shown, 2)}`;
    const kept = convergence.filter(({ status, code }) => status === "fail" || code === "not-resolved");
    return [blindSpot(evidence, figures), ...kept];
  }
  if (isConfirmed || !isSmall || order !== undefined || norms) return convergence;
  const message =
    "The levels show no clean order, as when a steady state is reached, but further runs find every value within 1e-4 of its scale.";
  return [{ status: "pass", code: "error-small", message }];
}
