import { scalarFunction } from "../expr/evaluate.js";
import { add, call, type Expr, neg, sub, sym } from "../expr/tree.js";
import { unknownsOf } from "../expr/unknown.js";
import { nodesOf, substitute } from "../expr/walk.js";
import { axisNames, type DomainAxis, drivingTerms, type Problem } from "./problem.js";
import { merged, type TimeEvent, timeEvents } from "./time/events.js";

/** A place where data that depend on several variables peak: a disc, a bump, a passing source. */
export interface Spot {
  /** Time, then each axis. */
  at: number[];
  /** How far it reaches along each of those. Infinite where it does not fall off on both sides. */
  reach: number[];
}

const MOST_NODES = 40;
const STARTS = 32;
const MOST_MOVES = 400;
/** Irrational steps, which spread the starting points evenly. */
const STRIDES = [0.7549, 0.5698, 0.618, 0.4142];

/** The switches and pulses of steady data along an axis, at their coordinates. */
export function eventsAlong(expressions: Expr[], { name, ends }: DomainAxis): TimeEvent[] {
  const steady = nodesOf(...expressions).filter(
    (e) => e.args.length && e.symbols.size === 1 && e.symbols.has(name),
  );
  const asTime = steady.map((e) => substitute(e, { [name]: add(sym("t"), ends[0]) }));
  return timeEvents(asTime, ends[1] - ends[0]).map((event) => ({
    ...event,
    before: event.before + ends[0],
    after: event.after + ends[0],
  }));
}

/** What is least where `e` may peak. However narrow the peak, these slope towards it from afar. */
function guides({ op, args: [a, b] }: Expr): Expr[] {
  if (op === "less" || op === "atMost" || op === "min" || op === "max") return [sub(a, b), sub(b, a)];
  if (op === "exp") return [neg(a)];
  return op === "sech" || op === "cosh" || (op === "pow" && b.value < 0) ? [call("abs", a)] : [];
}

/** A compass search over the unit box, from the best of some starting points. */
function lowest(f: (shares: number[]) => number, dimensions: number): number[] {
  const starts = Array.from({ length: STARTS }, (_, i) =>
    STRIDES.slice(0, dimensions).map((stride) => (0.5 + i * stride) % 1),
  );
  let [best, least] = [starts[0], Number.POSITIVE_INFINITY];
  const improves = (shares: number[]): boolean => {
    const value = f(shares);
    if (!(value < least)) return false;
    [best, least] = [shares, value];
    return true;
  };
  for (const start of starts) improves(start);
  for (let step = 0.125, moves = 0; step > 1e-9 && moves < MOST_MOVES; moves++) {
    const moved = (v: number, by: number): boolean =>
      improves(best.with(v, Math.max(0, Math.min(1, best[v] + by))));
    if (!best.some((_, v) => moved(v, step) || moved(v, -step))) step /= 4;
  }
  return best;
}

export function spotsOf(expressions: Expr[], problem: Problem): Spot[] {
  const names = ["t", ...axisNames(problem)];
  const ranges = [[0, problem.endTime], ...problem.axes.map((axis) => axis.ends)];
  const place = (shares: number[]): number[] =>
    shares.map((share, v) => ranges[v][0] + share * (ranges[v][1] - ranges[v][0]));
  const inBox = (e: Expr): ((shares: number[]) => number) => {
    const value = scalarFunction(e, names);
    return (shares) => value(...place(shares));
  };
  const candidates = nodesOf(...expressions).filter(
    (e) => e.symbols.size > 1 && !unknownsOf(e).length && guides(e).length,
  );
  return candidates.slice(0, MOST_NODES).flatMap((e) =>
    guides(e).map((guide) => {
      const value = inBox(e);
      const shares = lowest(inBox(guide), names.length);
      const peak = value(shares);
      const differs = (v: number, by: number): boolean =>
        Math.abs(shares[v] + by - 0.5) <= 0.5 &&
        Math.abs(value(shares.with(v, shares[v] + by)) - peak) > Math.abs(peak) / 2;
      const reach = ranges.map(([low, high], v) => {
        let shortest = Number.POSITIVE_INFINITY;
        for (let by = 0.25; by > 1e-9; by /= 2) if (differs(v, by) && differs(v, -by)) shortest = by;
        // A smooth function that is 0 here differs from that at any distance.
        return shortest < 1e-8 ? Number.POSITIVE_INFINITY : shortest * (high - low);
      });
      return { at: place(shares), reach };
    }),
  );
}

/** The times that steps must not jump over. */
export function eventsOf(problem: Problem): TimeEvent[] {
  const data = drivingTerms(problem);
  const passing = spotsOf(data, problem)
    .filter(({ reach }) => Number.isFinite(reach[0]))
    .map(({ at: [t], reach: [duration] }) => ({ before: t, after: t, isSwitch: false, duration }));
  return merged([...timeEvents(data, problem.endTime), ...passing], problem.endTime);
}
