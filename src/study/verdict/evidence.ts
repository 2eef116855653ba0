import type { Scheme } from "../../spec/levels.js";
import type { Norm } from "../../spec/schema.js";
import type { Study } from "../../spec/study.js";
import type { Refinement } from "../orders.js";
import type { RunRecord } from "../record.js";
import type { Run, Verdict } from "../result.js";

/** All that is known of one scheme. The lists run from coarse to fine. */
export interface Evidence extends Refinement {
  study: Study;
  scheme: Scheme;
  records: RunRecord[];
  runs: Run[];
  expected: Record<Norm, number>;
  /** The warning that its finest level may miss something in the data. */
  unresolvedData: string | undefined;
}

/** One thing that a verdict rests on. A note explains, and does not weigh. */
export interface Finding {
  status: Verdict["status"] | "note";
  code: string;
  message: string;
}

export function doubt(code: string, message: string): Finding {
  return { status: "inconclusive", code, message };
}

export function last<T>(items: readonly T[], back = 0): T {
  return items[items.length - 1 - back];
}

/** The observed orders in a norm, back to the last level that has none. */
export function ordersIn({ runs }: Evidence, norm: Norm): number[] {
  const orders = runs.map((run) => run.orders?.[norm] ?? null);
  return orders.slice(orders.lastIndexOf(null) + 1) as number[];
}

/** The measured distances in a norm, each over the size of round-off there. */
export function aboveRoundOff({ records }: Evidence, norm: Norm): number[] {
  return records.flatMap(({ distance, roundOff }) => {
    const value = distance?.[norm] ?? null;
    return value === null ? [] : [value && value / roundOff[norm]];
  });
}

export function listed(orders: number[]): string {
  return orders
    .slice(-3)
    .map((order) => order.toFixed(2))
    .join(", ");
}
