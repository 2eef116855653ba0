import type { Norm } from "../spec/schema.js";
import { byNorm, type Convergence, orderFromDifferences } from "./orders.js";
import type { NormValues, Richardson } from "./result.js";

/** An order is trusted up to the expected one. Near 0 the estimate would have no bound. */
function assumed(observed: number | null | undefined, expected: number): number {
  return Math.max(0.25, Math.min(observed ?? expected, expected));
}

/** Errors and orders estimated from the differences between successive levels. */
export function fromSuccessiveLevels(
  distances: (NormValues | null)[],
  ratios: number[],
  expected: Record<Norm, number>,
): Convergence[] {
  const difference = (j: number, norm: Norm): number | null => distances[j]?.[norm] ?? null;
  const orders = distances.map((_, j) =>
    j < 2
      ? null
      : byNorm((norm) =>
          orderFromDifferences(
            difference(j - 2, norm) ?? 0,
            difference(j - 1, norm) ?? 0,
            ratios[j - 1],
            ratios[j],
          ),
        ),
  );
  return distances.map((_, j) => {
    const fine = Math.max(j, 1);
    const errors = byNorm((norm) => {
      const gap = difference(fine - 1, norm);
      const gain = ratios[fine] ** assumed(orders[Math.max(j, 2)]?.[norm], expected[norm]);
      return gap === null || !(gain > 1) ? null : (gap * (j ? 1 : gain)) / (gain - 1);
    });
    return { errors: distances.length > 1 ? errors : null, orders: orders[j] };
  });
}

/**
 * Richardson's estimate for the finest level, from its differences to the levels before, and Roache's grid
 * convergence index: a safety factor of 1.25 where three levels converge monotonically, else 3.
 */
export function richardson(
  differences: number[],
  ratios: number[],
  expected: number,
  value: number,
): Richardson & { extrapolated: number } {
  const [fine, coarse = 0] = differences.toReversed();
  const [ratio, ratioBefore] = ratios.toReversed();
  const observed =
    coarse * fine > 0 ? orderFromDifferences(Math.abs(coarse), Math.abs(fine), ratioBefore, ratio) : null;
  const order = assumed(observed, expected);
  const correction = fine / (ratio ** order - 1);
  const gci = ((observed !== null && observed >= 0.25 ? 1.25 : 3) * Math.abs(correction)) / Math.abs(value);
  return {
    order,
    error: Math.abs(correction),
    gci: Number.isFinite(gci) ? gci : null,
    extrapolated: value + correction,
  };
}
