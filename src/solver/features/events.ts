import { MOST_SWITCHES, type Switch } from "./switches.js";
import type { Span, TimeEvent } from "./types.js";

/** Landing points at most a spacing apart through each span, but for where switches already are that close. */
function landings(spans: readonly Span[], switches: readonly Switch[], endTime: number): TimeEvent[] {
  const wanted = spans.reduce((count, { from, to, spacing }) => count + (to - from) / spacing, 0);
  const thinning = Math.max(1, wanted / MOST_SWITCHES);
  const events: TimeEvent[] = [];
  let next = 0;
  let last = 0;
  for (const { from, to, spacing: duration } of spans) {
    const spacing = duration * thinning;
    for (let t = Math.max(from, last + spacing); t <= to && t > last; t = last + spacing) {
      while (next < switches.length && switches[next].after < t - spacing) next++;
      const isBesideSwitch = next < switches.length && switches[next].before < t + spacing / 4;
      if (isBesideSwitch) last = Math.max(last, switches[next++].after);
      else {
        if (t < endTime - spacing / 4) events.push({ before: t, after: t, isSwitch: false, duration });
        last = t;
      }
      if (last + spacing < from) last = from - spacing;
    }
  }
  return events;
}

/** The times to land on, in order. The first may be at 0, the last at the end. */
export function timeEvents(
  switches: readonly Switch[],
  spans: readonly Span[],
  endTime: number,
): TimeEvent[] {
  return switches
    .map(({ before, after }, i) => {
      const duration = (switches[i + 1]?.after ?? 2 * endTime) - after;
      return { before, after, isSwitch: true, duration };
    })
    .concat(landings(spans, switches, endTime))
    .sort((a, b) => a.before - b.before);
}
