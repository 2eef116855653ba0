import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import { outsideTheory } from "../hypotheses.js";
import type { Finding } from "../record.js";
import { stepsAreSmallEnough } from "../theorems.js";
import { aboveRoundOff, doubt, type Evidence, hasExact, last, listed, ordersIn } from "./evidence.js";
import { defectNoise, hasRoughData, isResolved } from "./resolution.js";
import { spaceDefect } from "./space-defect.js";

/** Round-off is taken for the cause of a poor order up to this many times its estimate. */
export const NEAR_ROUND_OFF = 300;

const POLICY = {
  /** An order that moves by more than this from one level to the next is falling, or climbing. */
  falling: 0.02,
  climbing: 0.03,
  /** An order has settled if it moves by less than this, and is clearly low this far below the mark. */
  settled: 0.1,
  clearlyLow: 0.15,
  /** Below this order the error hardly falls at all. */
  stalled: 0.5,
  /** A step is stiff from this share of the error's own time scale. */
  stiff: 0.1,
  /** The defect in space can explain an error of this many times its integral over the run. */
  defectReach: 30,
};

export function tooFewLevels(evidence: Evidence): Finding {
  const needed = hasExact(evidence) ? "three levels" : "four levels, with no exact solution";
  return doubt("too-few-levels", `There are too few levels: two orders that agree take ${needed}.`);
}

/** The error that the levels do not refine, if it could be as large as the error that is left. */
export function floorOf(evidence: Evidence): Finding | undefined {
  const { study, scheme, records, refines } = evidence;
  const { problem } = study;
  const { distance, operator } = last(records);
  if (!hasExact(evidence)) return undefined;
  if (refines === "space") {
    return doubt("time-error-floor", "The error in time is the floor.");
  }
  const unrefined = scheme.levels[0].cells.some((count, a) => count === last(scheme.levels).cells[a]);
  const defect = unrefined ? spaceDefect(study, last(scheme.levels)).whole : 0;
  if (defect <= defectNoise(evidence)) return undefined;
  const reach =
    POLICY.defectReach *
    defect *
    problem.endTime *
    Math.exp(Math.min(10, Math.max(0, operator.growth * problem.endTime)));
  if ((distance?.linfH ?? 0) > reach) return undefined;
  return doubt("space-error-floor", "The error in space is the floor.");
}

/** The step over the time scale of the error's own decay. Orders are sure to settle only when it is small. */
function stiffness({ records }: Evidence): number {
  const { distance, operator, mesh } = last(records);
  const wavenumber = (distance?.linfV ?? 0) / (distance?.linfH ?? 0) || 0;
  return Math.max(mesh.kMax, mesh.kFirst) * (operator.diffusivity * wavenumber ** 2 + operator.reaction);
}

/** Why the theory promises no order here, if it does not. */
function noPromise(evidence: Evidence, norm: Norm, least: number): Finding | undefined {
  const { study, scheme, records, refines } = evidence;
  const { problem } = study;
  const finest = last(records);
  const { rule } = scheme.levels[0];
  const { kind } = rule;
  const seesStart = !norm.startsWith("final");
  if (hasRoughData(problem))
    return doubt(
      "not-smooth",
      "The data have a jump or a kink, and the theory promises an order only for smooth solutions.",
    );
  if (!hasExact(evidence)) {
    const isMismatched = evidence.warnings.some(({ code }) => code === "incompatible-initial-data");
    if (seesStart && (isMismatched || ordersIn(evidence, "finalH").slice(-1)[0] > least))
      return doubt(
        "smoothness-unknown",
        "The solution is not smooth at t = 0, as when the initial data do not fit the boundary conditions, and then the theory promises no order in the norms that see the start.",
      );
    return doubt(
      "not-resolved",
      "These levels are too coarse to show the order: they do not yet resolve the solution.",
    );
  }
  if (kind === "adaptive" || kind === "random") {
    return doubt(
      "irregular-mesh",
      `Each level of ${kind === "random" ? "a random" : "an adaptive"} mesh is a different mesh, so its orders scatter.`,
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
      "The steps are too long for the lower-order terms: the theorems' step condition is not met, so they promise no order yet.",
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
    return doubt("round-off-floor", "Round-off is the floor.");
  const floor = order < before - POLICY.falling || order < POLICY.stalled ? floorOf(evidence) : undefined;
  if (floor) return floor;
  if (orders.length < 2) return tooFewLevels(evidence);
  const excuse = noPromise(evidence, norm, least);
  if (order > before + POLICY.climbing && order > 1 && excuse?.code !== "irregular-mesh") {
    return doubt(
      "orders-climbing",
      `The orders are still climbing.${excuse && excuse.code !== "stiff" ? ` ${excuse.message}` : ""}`,
    );
  }
  if (excuse) return excuse;
  if (!isResolved(evidence)) {
    return doubt(
      "not-resolved",
      "The exact solution is not smooth, or these levels do not resolve it, so the theory promises no order.",
    );
  }
  // A start's error is damped before it is seen when steps are stiff, which costs up to an order.
  const startShows = scheme.start === "backward-euler" || norm === "l2HH";
  if (
    refines !== "space" &&
    startShows &&
    stiffness(evidence) > POLICY.stiff &&
    order > (norm === "l2HH" && scheme.start === "trapezoidal" ? 1.3 : 0.4)
  ) {
    return doubt(
      "stiff",
      "The steps do not yet resolve the fastest decay in the error, and until they do the start holds the order down.",
    );
  }
  const recent = orders.slice(-3);
  const settled =
    Math.abs(order - before) <= POLICY.settled && Math.max(...recent) < least - POLICY.clearlyLow;
  if (!settled) return doubt("orders-unsettled", "The orders have not settled.");
  return {
    status: "fail",
    code: "order-too-low",
    message: `The order has settled (${listed(orders)}) below what the theory promises, though the solution is smooth and resolved.`,
  };
}
