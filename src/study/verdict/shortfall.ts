import { isPiecewise } from "../../expr/walk.js";
import { drivingTerms } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import { outsideTheory } from "../hypotheses.js";
import { stepsAreSmallEnough } from "../theorems.js";
import { aboveRoundOff, doubt, type Evidence, type Finding, last, listed, ordersIn } from "./evidence.js";
import { defectNoise, hasRoughData, isResolved } from "./resolution.js";
import { spaceDefect } from "./space-defect.js";

/** Round-off is taken for the cause of a poor order up to this many times its estimate. */
export const NEAR_ROUND_OFF = 300;

export function tooFewLevels({ study }: Evidence): Finding {
  const needed = study.problem.exact ? "three levels" : "four levels, with no exact solution";
  return doubt("too-few-levels", `There are too few levels: two orders that agree take ${needed}.`);
}

/** The error that the levels do not refine, if it could be as large as the error that is left. */
export function floorOf(evidence: Evidence): Finding | undefined {
  const { study, scheme, records, refines } = evidence;
  const { problem } = study;
  const { distance, operator } = last(records);
  if (!problem.exact) return undefined;
  if (refines === "space") {
    return doubt(
      "time-error-floor",
      "The error in time is the floor. Take more steps, or refine time together with space.",
    );
  }
  const unrefined = scheme.levels[0].cells.some((count, a) => count === last(scheme.levels).cells[a]);
  const defect = unrefined ? spaceDefect(study, last(scheme.levels)).whole : 0;
  if (defect <= defectNoise(evidence)) return undefined;
  const reach =
    30 * defect * problem.endTime * Math.exp(Math.min(10, Math.max(0, operator.growth * problem.endTime)));
  if ((distance?.linfH ?? 0) > reach) return undefined;
  return doubt(
    "space-error-floor",
    'The error in space is the floor. Set "manufacture": "discrete" to remove it, or refine space together with time.',
  );
}

/** The step over the time scale of the error's own decay. Orders are sure to settle only when it is small. */
function stiffness({ records }: Evidence): number {
  const { distance, operator, mesh } = last(records);
  const wavenumber = (distance?.linfV ?? 0) / (distance?.linfH ?? 0) || 0;
  return Math.max(mesh.kMax, mesh.kFirst) * (operator.diffusivity * wavenumber ** 2 + operator.reaction);
}

/** Why the theory promises no order here, if it does not. */
function noPromise(evidence: Evidence): Finding | undefined {
  const { study, scheme, records, refines } = evidence;
  const { problem } = study;
  const finest = last(records);
  const { rule } = scheme.levels[0];
  const { kind } = rule;
  const atTheEnd = 'To judge the end time alone, set "expect": {"norms": ["finalH", "finalV"]}.';
  if (hasRoughData(problem)) {
    const switches = kind !== "adaptive" && drivingTerms(problem).some((e) => isPiecewise(e, ["t"]));
    return doubt(
      "not-smooth",
      `The data have a jump or a kink, and the theory promises an order only for smooth solutions. ${switches ? "An adaptive mesh lands on switches in time." : atTheEnd}`,
    );
  }
  if (!problem.exact) {
    const isGraded = kind === "adaptive" || (rule.kind === "graded" && rule.exponent >= 3);
    const cure = isGraded ? "" : 'A graded mesh of exponent 3 with a "backward-euler" start may cure it. ';
    return doubt(
      "smoothness-unknown",
      `The solution may not be smooth at t = 0, as when the initial data do not fit the boundary conditions, and then the theory promises no order. ${cure}${atTheEnd}`,
    );
  }
  if (kind === "adaptive" || kind === "random") {
    return doubt(
      "irregular-mesh",
      `Each level of ${kind === "random" ? "a random" : "an adaptive"} mesh is a different mesh, so its orders scatter. Space the levels further apart.`,
    );
  }
  const outside =
    outsideTheory(problem) ?? (finest.operator.elliptic ? undefined : "The diffusion vanishes somewhere.");
  if (outside)
    return doubt(
      "outside-theory",
      `${outside} The theory promises no order. Finer levels may still reach it.`,
    );
  if (finest.pastR0.count && kind !== "graded") {
    return doubt(
      "outside-theory",
      `The step ratios reach ${short(finest.mesh.rMax)}, past R0 = 2.414, where the theory does not promise this order.`,
    );
  }
  if (refines !== "space" && !stepsAreSmallEnough(finest)) {
    return doubt(
      "stiff",
      "The steps are too long for the lower-order terms: the theorems' step condition is not met, so they promise no order yet. Take more steps.",
    );
  }

  return undefined;
}

/** Why the finest order in a norm is below the expected one. It is a failure only when nothing else explains it. */
export function explainShortfall(evidence: Evidence, norm: Norm, least: number): Finding {
  const { scheme, refines } = evidence;
  const orders = ordersIn(evidence, norm);
  const [order, before] = [last(orders), last(orders, 1) ?? last(orders)];
  if (last(aboveRoundOff(evidence, norm)) < NEAR_ROUND_OFF)
    return doubt("round-off-floor", "Round-off is the floor. Take coarser levels.");
  const floor = order < before - 0.02 || order < 0.5 ? floorOf(evidence) : undefined;
  if (floor) return floor;
  if (orders.length < 2) return tooFewLevels(evidence);
  const excuse = noPromise(evidence);
  if (order > before + 0.03 && order > 1 && excuse?.code !== "irregular-mesh") {
    return doubt(
      "orders-climbing",
      `The orders are still climbing. Add finer levels.${excuse && excuse.code !== "stiff" ? ` ${excuse.message}` : ""}`,
    );
  }
  if (excuse) return excuse;
  if (!isResolved(evidence)) {
    return doubt(
      "not-resolved",
      "The exact solution is not smooth, or these levels do not resolve it, so the theory promises no order. Take finer levels; for a singularity at t = 0, a graded mesh.",
    );
  }
  // A start's error is damped before it is seen when steps are stiff, which costs up to an order.
  const startShows = scheme.start === "backward-euler" || norm === "l2HH";
  if (
    refines !== "space" &&
    startShows &&
    stiffness(evidence) > 0.1 &&
    order > (norm === "l2HH" && scheme.start === "trapezoidal" ? 1.3 : 0.4)
  ) {
    return doubt(
      "stiff",
      "The steps do not yet resolve the fastest decay in the error, and until they do the start holds the order down. Take more steps, or a graded mesh.",
    );
  }
  const recent = orders.slice(-3);
  const settled = Math.abs(order - before) <= 0.1 && Math.max(...recent) < least - 0.15;
  if (!settled) return doubt("orders-unsettled", "The orders have not settled. Add finer levels.");
  return {
    status: "fail",
    code: "order-too-low",
    message: `The order has settled (${listed(orders)}) below what the theory promises, though the solution is smooth and resolved.`,
  };
}
