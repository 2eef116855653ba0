// What a problem's data hold that samples could miss: jumps, kinks and narrow parts. A run sees its data only at
// nodes and time levels, and what lies between those of every level is missed by all alike.
import type { Interval } from "../../expr/interval.js";
import type { Expr } from "../../expr/tree.js";
import { type DomainAxis, drivingTerms, type Problem } from "../problem.js";
import { timeEvents } from "./events.js";
import { type Need, narrowParts } from "./narrow.js";
import { allSelectors, bandsOf, isUnalignedJump, type Selector } from "./selectors.js";
import { firstUnsampled, flattened, type Profile, shortPieces, widened } from "./spans.js";
import { type Switch, switchesAlong } from "./switches.js";
import type { AxisFeatures, Break, TimeEvent, Unsampled } from "./types.js";

export type { AxisFeatures, Break, Span, TimeEvent, Unsampled } from "./types.js";

function perProblem<T>(find: (problem: Problem) => T): (problem: Problem) => T {
  const known = new WeakMap<Problem, T>();
  return (problem) => {
    if (!known.has(problem)) known.set(problem, find(problem));
    return known.get(problem) as T;
  };
}

const dataOf = perProblem((problem): { selectors: Selector[]; needs: Need[] } => {
  const data = [...drivingTerms(problem), ...problem.unknowns.map(({ initial }) => initial)];
  const selectors = allSelectors(data);
  const ranges = new Map<string, Interval>([["t", [0, problem.endTime]]]);
  for (const { symbol, ends } of problem.axes) ranges.set(symbol, ends);
  return { selectors, needs: narrowParts([...data, ...bandsOf(selectors)], ranges) };
});

function profileOf(problem: Problem, variable: string, range: Interval): Profile {
  const { selectors, needs } = dataOf(problem);
  const switches = switchesAlong(selectors, variable, range);
  const steep = needs.filter((need) => need.variable === variable);
  return { range, switches, steep, pieces: shortPieces(switches, range) };
}

const timeProfile = perProblem((problem) => profileOf(problem, "t", [0, problem.endTime]));
const axisProfiles = perProblem((problem) =>
  problem.axes.map(({ symbol, ends }) => profileOf(problem, symbol, ends)),
);

/** The times that adaptive steps must land on, so that nothing in the data is stepped over. */
export const eventsOf = perProblem((problem): TimeEvent[] => {
  const { switches, steep } = timeProfile(problem);
  return timeEvents(switches, flattened(widened(steep, [0, problem.endTime])), problem.endTime);
});

function breaksAt(switches: readonly Switch[], [low, high]: Interval): Break[] {
  const rounding = 4 * Number.EPSILON * Math.max(-low, high);
  return switches
    .map(({ before, after, isJump }) => {
      // The number that the user most likely wrote.
      const written = before <= 0 && after >= 0 ? 0 : Number(after.toPrecision(13));
      const isWritten = Math.abs(written - after) <= after - before + 4 * Number.EPSILON * Math.abs(after);
      return { at: isWritten ? written : after, isJump };
    })
    .filter(({ at }) => at > low + rounding && at < high - rounding);
}

/** Where the data in the expressions jump or kink on a fixed plane across the axis, strictly inside it. */
export function breaksAlong(expressions: readonly Expr[], { symbol, ends }: DomainAxis): Break[] {
  return breaksAt(switchesAlong(allSelectors(expressions), symbol, ends), ends);
}

/** By axis, over the initial data and all that drives the solution, at all times. */
export const spaceFeaturesOf = perProblem((problem): AxisFeatures[] =>
  problem.axes.map(({ symbol, ends }, a) => {
    const { switches, steep, pieces } = axisProfiles(problem)[a];
    return {
      breaks: breaksAt(switches, ends),
      spans: flattened([...widened(steep, ends), ...pieces]),
      hasUnalignedJump: dataOf(problem).selectors.some(
        (s) => isUnalignedJump(s) && s.level.symbols.has(symbol),
      ),
    };
  }),
);

/** A feature that a grid may miss altogether. */
export function unsampled(
  problem: Problem,
  edgesByAxis: readonly Float64Array[],
): (Unsampled & { axis: number }) | undefined {
  for (const [axis, profile] of axisProfiles(problem).entries()) {
    const missed = firstUnsampled(profile, () => edgesByAxis[axis]);
    if (missed) return { axis, ...missed };
  }
  return undefined;
}

/** A feature that steps to these times, from 0, may miss altogether. */
export function unsampledInTime(problem: Problem, times: () => Iterable<number>): Unsampled | undefined {
  return firstUnsampled(timeProfile(problem), times);
}
