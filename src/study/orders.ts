import type { Scheme } from "../spec/levels.js";
import { NORMS, type Norm } from "../spec/schema.js";
import type { Study } from "../spec/study.js";
import type { RunRecord } from "./record.js";
import type { NormValues, SchemeResult } from "./result.js";

export function byNorm<T>(value: (norm: Norm) => T): Record<Norm, T> {
  return Object.fromEntries(NORMS.map((norm) => [norm, value(norm)])) as Record<Norm, T>;
}

/** What a scheme's levels refine, and by what factor each is finer than the one before (1 for the first). */
export interface Refinement {
  refines: SchemeResult["refines"];
  ratios: number[];
}

export function refinementOf(
  { problem, method }: Study,
  { levels }: Scheme,
  records: RunRecord[],
): Refinement {
  const [first, last] = [levels[0], levels[levels.length - 1]];
  const inSpace = first.points !== last.points;
  const inTolerance =
    first.rule.kind === "adaptive" &&
    last.rule.kind === "adaptive" &&
    first.rule.tolerance !== last.rule.tolerance;
  const inTime = inTolerance || (first.rule.kind !== "adaptive" && first.steps !== last.steps);
  const secondOrderInSpace = method !== "fourier" && !problem.discreteForcing;
  const ratios = levels.map(({ cells }, j) => {
    if (j === 0) return 1;
    const time = inTime ? [records[j].steps / records[j - 1].steps] : [];
    const space = cells.map((count, a) => count / levels[j - 1].cells[a]);
    // The error falls no faster than the slowest of its parts.
    const parts = [...time, ...(secondOrderInSpace || !(time[0] > 1) ? space : [])].filter(
      (ratio) => ratio > 1,
    );
    return parts.length ? Math.min(...parts) : 1;
  });
  return {
    refines: inSpace ? (inTime ? "both" : "space") : inTolerance ? "tolerance" : inTime ? "time" : "nothing",
    ratios,
  };
}

export function observedOrder(
  coarse: number | null | undefined,
  fine: number | null | undefined,
  ratio: number,
): number | null {
  const order = Math.log((coarse ?? 0) / (fine ?? 0)) / Math.log(ratio);
  return Number.isFinite(order) ? order : null;
}

/** The order p for which errors C h^p on three levels would leave these two differences. */
export function orderFromDifferences(
  coarse: number,
  fine: number,
  firstRatio: number,
  secondRatio: number,
): number | null {
  if (!(coarse > 0 && fine > 0 && firstRatio > 1 && secondRatio > 1)) return null;
  if (firstRatio === secondRatio) return observedOrder(coarse, fine, firstRatio);
  const quotient = (p: number): number => (firstRatio ** p - 1) / (1 - secondRatio ** -p);
  let [low, high] = [-99, 100];
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (quotient(middle) < coarse / fine) low = middle;
    else high = middle;
  }
  return low;
}

/** What the theory guarantees for a smooth solution. */
export function expectedOrders(
  { start, levels }: Scheme,
  refines: Refinement["refines"],
  finest: RunRecord,
): Record<Norm, number> {
  const { rule } = levels[0];
  const firstStepIsTiny = rule.kind === "adaptive" || (rule.kind === "geometric" && rule.ratio > 1);
  if (refines === "space" || firstStepIsTiny) return byNorm(() => 2);
  // k_1 goes as N^-grading.
  const grading = rule.kind === "graded" ? rule.exponent : 1;
  const reduced = ["linfV", "l2HH", ...(rule.kind !== "graded" && finest.pastR0.count ? ["l2V"] : [])];
  return byNorm((norm) =>
    Math.min(2, (start === "backward-euler" && reduced.includes(norm) ? 1.5 : 2) * grading),
  );
}

export interface Convergence {
  errors: NormValues | null;
  orders: NormValues | null;
}

export function againstExact(distances: (NormValues | null)[], ratios: number[]): Convergence[] {
  return distances.map((distance, j) => ({
    errors: distance,
    orders: j ? byNorm((norm) => observedOrder(distances[j - 1]?.[norm], distance?.[norm], ratios[j])) : null,
  }));
}
