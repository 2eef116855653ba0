import { short } from "../../solver/short.js";
import type { Norm } from "../../spec/schema.js";
import { aboveRoundOff, doubt, type Evidence, type Finding, last, listed, ordersIn } from "./evidence.js";
import { explainShortfall, floorOf, NEAR_ROUND_OFF, tooFewLevels } from "./shortfall.js";

/** Whether the order before the last bears it out. A sudden rise is two errors cancelling, not convergence. */
function agree({ study, refines }: Evidence, order: number, before: number, least: number): boolean {
  if (before < least - 0.25) return false;
  if (refines === "space" && study.spec.space.method === "fourier") return true;
  return Math.abs(order - before) <= 0.5 && !(order > 2.2 && order > before + 0.1);
}

function orderFinding(evidence: Evidence, norm: Norm): Finding {
  const { order: wanted, orderTolerance = 0.1 } = evidence.study.spec.expect ?? {};
  const orders = ordersIn(evidence, norm);
  const noise = aboveRoundOff(evidence, norm);
  const least = (wanted ?? evidence.expected[norm]) - orderTolerance;
  if (!noise.length)
    return doubt(
      "norm-not-available",
      "The meshes share no time levels, so only finalH and finalV can be estimated. Take step counts that double.",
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
  if (last(noise) <= 1) return doubt("round-off-floor", "Round-off is the floor. Take coarser levels.");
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
  const floor = last(orders) > 2.2 && floorOf(evidence);
  return (
    floor ||
    doubt(
      "orders-unsettled",
      "The finest order is high enough, but the level before does not agree with it. Add a finer level.",
    )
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
        `${norm} ${listed(finding.status === "pass" ? [last(orders)] : orders)} (expected ${short(expected)})`,
      );
    groups.set(finding.message, group);
  }
  return [...groups.values()].map(({ finding, figures }) => ({
    ...finding,
    message: finding.message + (figures.length ? ` Orders: ${figures.join("; ")}.` : ""),
  }));
}
