import type { Interval } from "../../expr/interval.js";
import { BROAD } from "./steepness.js";
import type { Switch } from "./switches.js";
import type { Span, Unsampled } from "./types.js";

/** A span reaches so many spacings past the steep part, to take in the feature's peak and foot. */
const REACH = 1.5;
/** Cells of so many spacings are half a wavelength, and a row of them may see nothing of a wave. */
const BLIND = 1.5;
const ROW = 3;
/** One cell must be this wide to hide a bump: then its ends are below a tenth of the peak. */
const HIDES_BUMP = 2.5;
/** A lone slope longer than this share of the range is the steep side of a broad hump, which a few cells see. */
const LONGEST_HIDDEN = BROAD / 2;

/** The data as they vary with time, or along one axis. */
export interface Profile {
  range: Interval;
  switches: Switch[];
  steep: Span[];
  /** The short pieces between jumps. */
  pieces: Span[];
}

/** The short pieces between one jump and the next, or an end of the range. */
export function shortPieces(switches: readonly Switch[], [low, high]: Interval): Span[] {
  const jumps = switches.filter(({ before, after, isJump }) => isJump && before > low && after < high);
  const cuts = [low, ...jumps.map(({ after }) => after), high];
  return cuts
    .slice(1)
    .map((to, i) => ({ from: cuts[i], to, spacing: (to - cuts[i]) / BLIND }))
    .filter(({ spacing }) => spacing < BROAD * (high - low));
}

/** The spans widened by their reach. */
export function widened(spans: readonly Span[], [low, high]: Interval): Span[] {
  return spans.map(({ from, to, spacing }) => ({
    from: Math.max(low, from - REACH * spacing),
    to: Math.min(high, to + REACH * spacing),
    spacing,
  }));
}

/** Spans that do not overlap, and ask at each place for the finest spacing there, or up to twice finer. */
export function flattened(spans: readonly Span[]): Span[] {
  const octaves = new Map<number, Span[]>();
  for (const span of spans.toSorted((a, b) => a.from - b.from)) {
    const octave = Math.floor(Math.log2(span.spacing));
    const row = octaves.get(octave) ?? [];
    const last = row[row.length - 1];
    if (last && span.from <= last.to) {
      last.to = Math.max(last.to, span.to);
      last.spacing = Math.min(last.spacing, span.spacing);
    } else row.push({ from: span.from, to: span.to, spacing: span.spacing });
    octaves.set(octave, row);
  }
  return [...octaves]
    .sort((a, b) => a[0] - b[0])
    .reduce<Span[]>((finer, [, row]) => laidUnder(row, finer), []);
}

/** `finer`, with its gaps filled by `coarser`. */
function laidUnder(coarser: readonly Span[], finer: readonly Span[]): Span[] {
  const all: Span[] = [];
  let [next, reached] = [0, -Infinity];
  for (const { from, to, spacing } of coarser) {
    const fillTo = (end: number): void => {
      if (end > Math.max(from, reached)) all.push({ from: Math.max(from, reached), to: end, spacing });
    };
    for (; next < finer.length && finer[next].from < to; next++) {
      fillTo(finer[next].from);
      all.push(finer[next]);
      reached = finer[next].to;
    }
    fillTo(to);
  }
  return all.concat(finer.slice(next));
}

/** The first row of so many cells that are each wider than so many spacings. Cells are given by their ends. */
function firstBlindRow(
  spans: readonly Span[],
  ends: Iterable<number>,
  wider: number,
  row: number,
): Unsampled | undefined {
  let [first, low, blindCells] = [0, Number.NaN, 0];
  for (const high of ends) {
    while (first < spans.length && spans[first].to <= low) first++;
    if (first === spans.length) break;
    let [finest, at] = [Infinity, low];
    for (let i = first; i < spans.length && spans[i].from < high; i++) {
      const { from, to, spacing } = spans[i];
      const [start, end] = [Math.max(from, low), Math.min(to, high)];
      // A cell that only grazes a span is no evidence.
      if (spacing < finest && end - start >= Math.min(to - from, spacing) / 2)
        [finest, at] = [spacing, (start + end) / 2];
    }
    const spacings = ((high - low) / finest) * (1 - 1e-9);
    blindCells = spacings > wider ? blindCells + 1 : 0;
    if (blindCells === row) return { at, width: BLIND * finest };
    low = high;
  }
  return undefined;
}

/** A short piece, a bump or a wave that cells with these ascending ends may miss. */
export function firstUnsampled(
  { range, steep, pieces }: Profile,
  ends: () => Iterable<number>,
): Unsampled | undefined {
  const spans = flattened(steep);
  const narrow = spans.filter(({ spacing }) => spacing < LONGEST_HIDDEN * (range[1] - range[0]));
  return (
    firstBlindRow(pieces, ends(), BLIND, 1) ??
    firstBlindRow(narrow, ends(), HIDES_BUMP, 1) ??
    firstBlindRow(spans, ends(), BLIND, ROW)
  );
}
