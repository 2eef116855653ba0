import type { Interval } from "../../expr/interval.js";
import { isData } from "../../expr/symbols.js";
import { type Expr, mul, uses } from "../../expr/tree.js";
import { memoised, nodesOf } from "../../expr/walk.js";
import { Enclosure, type Region } from "./enclosure.js";
import { BROAD, Steepness } from "./steepness.js";
import type { Span } from "./types.js";

/** A stretch of one variable in which the data are steep. */
export interface Need extends Span {
  variable: string;
}

interface Survey {
  needs: Need[];
  /** The largest value seen, or NaN if that says nothing. */
  size: number;
}

/** Nodes bounded for one problem. Each tree may spend half of what is left, and never less than the least. */
const WORK = 60_000;
const LEAST_WORK = 1500;
/** When the work is spent, so many of the open regions are followed to the bottom, and speak for the rest. */
const SOUNDINGS = 6;
const SOUNDING_REGIONS = 160;
/** A sounding leaves a region whose bounds have closed to this share of the last one's: it missed the feature. */
const NEAR_MISS = 0.01;
/** A term this much smaller than another of its sum is the far tail of something outside the domain. */
const FAR_TAIL = 1e-11;
/** A pole on a face makes features of every size, as in erfc(x/sqrt(t)). The search keeps this share away. */
const POLE_MARGIN = 1e-3;

function halves(region: Region, v: number): Region[] {
  const [low, high] = region[v];
  return [region.with(v, [low, (low + high) / 2]), region.with(v, [(low + high) / 2, high])];
}

/** Halves the domain, widest regions first, until all are resolved or the work is spent. */
function subdivide(
  judge: Steepness,
  domain: Region,
  allowance: number,
): { narrow: Region[]; open: Region[] } {
  const [queue, narrow]: Region[][] = [[domain], []];
  let done = 0;
  for (; done < queue.length && judge.work < allowance; done++) {
    const verdict = judge.examine(queue[done]);
    if (verdict === "narrow") narrow.push(queue[done]);
    else if (verdict !== "broad") queue.push(...halves(queue[done], verdict));
  }
  return { narrow, open: queue.slice(done) };
}

/** The first narrow regions met by going depth first, and uphill. */
function sounding(judge: Steepness, stack: Region[]): Region[] {
  const narrow: Region[] = [];
  for (let left = SOUNDING_REGIONS, swing = 0; left > 0 && stack.length; left--) {
    const region = stack.pop() as Region;
    const verdict = judge.examine(region);
    if (judge.swing < NEAR_MISS * swing) continue;
    if (judge.swing < Infinity) swing = judge.swing;
    if (verdict === "narrow") narrow.push(region);
    if (typeof verdict !== "number") continue;
    const [a, b] = halves(region, verdict);
    stack.push(...(judge.heightIn(a) > judge.heightIn(b) ? [b, a] : [a, b]));
  }
  return narrow;
}

/** Spacings for each of the open regions, from soundings in a few of them. */
function sounded(judge: Steepness, open: Region[], soundings: number): number[][] {
  const count = Math.min(soundings, open.length);
  const start = (i: number): number => Math.floor((i * open.length) / count);
  const bottoms = Array.from({ length: count }, (_, i) =>
    sounding(judge, open.slice(start(i), start(i + 1))),
  );
  const found = bottoms.map((regions) => regions.map((region) => judge.spacingsIn(region)));
  const least = (rows: number[][]): number[] => open[0].map((_, v) => Math.min(...rows.map((row) => row[v])));
  const spacings = found.map((rows) => least(rows.length ? rows : found.flat()));
  return open.map((_, i) => spacings[Math.floor((i * count) / open.length)]);
}

function clearOfPoles(e: Expr, variables: readonly string[], domain: Region): Region {
  const poles = nodesOf(e).filter(({ op, args }) => op === "log" || (op === "pow" && args[1].value < 0));
  if (variables.length < 2 || !poles.length) return domain;
  const enclosure = new Enclosure(poles, variables);
  const [atLow, atHigh] = [0, 1].map((side) => {
    enclosure.sampleAt(domain.map((range) => range[side]));
    return poles.filter((pole) => !Number.isFinite(enclosure.termOf(pole).sample));
  });
  return domain.map(([low, high], v) => {
    const margin = (met: Expr[]): number =>
      met.some((pole) => pole.symbols.has(variables[v])) ? POLE_MARGIN * (high - low) : 0;
    return [low + margin(atLow), high - margin(atHigh)];
  });
}

/** The factors, multiplied together in groups that share no variable. Each group is searched in its own. */
function independentParts(factors: readonly Expr[]): Expr[][] {
  let groups: Expr[][] = [];
  for (const factor of factors) {
    const linked = groups.filter((group) => group.some((other) => uses(other, factor.symbols)));
    groups = [...groups.filter((group) => !linked.includes(group)), [...linked.flat(), factor]];
  }
  return groups;
}

/** Where the data parts of the expressions are narrow, over the ranges of the variables. */
export function narrowParts(expressions: readonly Expr[], ranges: ReadonlyMap<string, Interval>): Need[] {
  let budget = WORK;

  const search = (e: Expr): Survey => {
    const variables = [...ranges.keys()].filter((name) => e.symbols.has(name));
    const whole = variables.map((name) => ranges.get(name) as Interval);
    const domain = clearOfPoles(e, variables, whole);
    const judge = new Steepness(e, variables, domain);
    const { narrow, open } = subdivide(judge, domain, Math.max(budget / 2, LEAST_WORK));
    const guessed = sounded(judge, open, budget > 0 ? SOUNDINGS : 1);
    const spacings = [...narrow.map((region) => judge.spacingsIn(region)), ...guessed];
    budget -= judge.work;
    const needs: Need[] = [];
    for (const [i, region] of [...narrow, ...open].entries()) {
      for (const [v, [from, to]] of region.entries()) {
        const spacing = spacings[i][v];
        if (spacing < BROAD * (whole[v][1] - whole[v][0]))
          needs.push({ variable: variables[v], from, to, spacing });
      }
    }
    return { needs, size: judge.size };
  };

  const joined = (parts: Survey[], size: number): Survey => ({
    needs: [...new Set(parts.flatMap(({ needs }) => needs))],
    size,
  });

  const survey = memoised<Survey>((e, recur) => {
    if (!e.args.length) return { needs: [], size: e.op === "number" ? Math.abs(e.value) : Number.NaN };
    if (e.op === "sum") {
      const terms = e.args.filter((term) => term.symbols.size).map(recur);
      const largest = terms.reduce((most, { size }) => Math.max(most, size || 0), 0);
      const kept = terms.filter(({ size }) => !(size < FAR_TAIL * largest));
      return joined(kept, isData(e) && kept.length === e.args.length ? largest : Number.NaN);
    }
    if (e.op === "product") {
      const groups = [
        ...independentParts(e.args.filter(isData)),
        ...e.args.filter((f) => !isData(f)).map((f) => [f]),
      ];
      if (groups.length === 1) return search(e);
      const parts = groups.map((group) => recur(group.length > 1 ? mul(...group) : group[0]));
      return joined(
        parts,
        parts.reduce((size, part) => size * part.size, 1),
      );
    }
    return isData(e) ? search(e) : joined(e.args.map(recur), Number.NaN);
  });

  return joined(expressions.map(survey), 0).needs;
}
