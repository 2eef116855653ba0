import type { Warning } from "../../spec/errors.js";
import type { Scheme } from "../../spec/levels.js";
import type { Norm } from "../../spec/schema.js";
import type { Study } from "../../spec/study.js";
import type { Convergence, Refinement } from "../orders.js";
import type { Conclusion, Finding, RunRecord, UnknownRecord } from "../record.js";

/** What is known of one named scheme as a whole. */
export interface Setting extends Refinement {
  study: Study;
  scheme: Scheme;
  expected: Record<Norm, number>;
  warnings: Warning[];
  /** The warning that its finest level may miss something in the data. */
  unresolvedData: string | undefined;
  conclusion: Conclusion;
}

/** That, and what is known of one unknown. The lists run from coarse to fine. */
export interface Evidence extends Setting {
  unknown: number;
  records: (RunRecord & UnknownRecord)[];
  runs: Convergence[];
  /** Whether `finalH` stands for the largest H norm over the output times. */
  atOutputs: boolean;
}

export function hasExact({ study }: Setting): boolean {
  return !!study.problem.unknowns[0].exact;
}

export function nameOf({ atOutputs }: Evidence, norm: Norm): string {
  return atOutputs ? "H at the output times" : norm;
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
