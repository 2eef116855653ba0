import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import type { Finding } from "../record.js";
import { aboveRoundOff, doubt, type Evidence, last, listed, nameOf, ordersIn } from "./evidence.js";
import { explainShortfall, floorOf, NEAR_ROUND_OFF, tooFewLevels } from "./shortfall.js";

/** How far two successive orders may lie from each other, and the earlier below the mark, to bear the later out. */
const AGREEMENT = { apart: 0.5, belowMark: 0.25 };
/** An order above this that has just risen by the second figure is two errors cancelling. */
const CANCELLING = { order: 2.2, rise: 0.1 };

/** Whether the order before the last bears it out. A sudden rise is two errors cancelling, not convergence. */
function agree({ study, refines }: Evidence, order: number, before: number, least: number): boolean {
  if (before < least - AGREEMENT.belowMark) return false;
  if (refines === "space" && study.method === "fourier") return true;
  return (
    Math.abs(order - before) <= AGREEMENT.apart &&
    !(order > CANCELLING.order && order > before + CANCELLING.rise)
  );
}

function orderFinding(evidence: Evidence, norm: Norm): Finding {
  const { order: wanted, orderTolerance = 0.1 } = evidence.study.spec.expect ?? {};
  const orders = ordersIn(evidence, norm);
  const noise = aboveRoundOff(evidence, norm);
  const least = (wanted ?? evidence.expected[norm]) - orderTolerance;
  if (!noise.length)
    return doubt(
      "norm-not-available",
      "The meshes share no time levels, so only finalH and finalV can be estimated.",
    );
  // A solution that is uniform in space has an error with no gradient.
  if (
    norm.endsWith("V") &&
    noise.every((size) => size <= 1) &&
    last(aboveRoundOff(evidence, "finalH")) > NEAR_ROUND_OFF
  ) {
    return {
      status: "pass",
      code: "uniform-error",
      message: "The error is uniform in space, so its V norms are round-off.",
    };
  }
  if (last(noise) <= 1) return doubt("round-off-floor", "Round-off is the floor.");
  if (orders.length && last(orders) < least) {
    const cause = explainShortfall(evidence, norm, least);
    if (wanted === undefined) return cause;
    return {
      status: "fail",
      code: "order-missed",
      message:
        `The order is below expect.order = ${wanted}. ${cause.status === "fail" ? "" : cause.message}`.trim(),
    };
  }
  if (orders.length < 2) return tooFewLevels(evidence);
  if (agree(evidence, last(orders), last(orders, 1), least)) {
    return {
      status: "pass",
      code: "order-confirmed",
      message:
        "The finest order is at least the expected one less the tolerance, and the level before agrees.",
    };
  }
  const floor = last(orders) > CANCELLING.order && floorOf(evidence);
  return (
    floor ||
    doubt("orders-unsettled", "The finest order is high enough, but the level before does not agree with it.")
  );
}

/** One finding for each cause, naming the norms that it holds for. */
export function orderFindings(evidence: Evidence, norms: Norm[]): Finding[] {
  const groups = new Map<string, { finding: Finding; figures: string[] }>();
  for (const norm of norms) {
    const finding = orderFinding(evidence, norm);
    const group = groups.get(finding.message) ?? { finding, figures: [] };
    const orders = ordersIn(evidence, norm);
    const expected = evidence.study.spec.expect?.order ?? evidence.expected[norm];
    if (orders.length)
      group.figures.push(
        `${nameOf(evidence, norm)} ${listed(finding.status === "pass" ? [last(orders)] : orders)} (expected ${short(expected)})`,
      );
    groups.set(finding.message, group);
  }
  return [...groups.values()].map(({ finding, figures }) => ({
    ...finding,
    message: finding.message + (figures.length ? ` Orders: ${figures.join("; ")}.` : ""),
  }));
}
