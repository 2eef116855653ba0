import { type Interval, magnitude } from "../../expr/interval.js";
import { countUpTo } from "../../expr/lookup.js";
import { nodesOf } from "../../expr/walk.js";
import { Enclosure, type Term } from "./enclosure.js";
import type { Selector } from "./selectors.js";

/** A jump or a kink, between two neighbouring floats. A kink at a known place has them equal. */
export interface Switch {
  before: number;
  after: number;
  isJump: boolean;
}

/** No run takes so many steps or cells that more would matter. */
export const MOST_SWITCHES = 100_000;
/** Floats crowd towards 0 without end, so the search stops at this share of the range. */
const LEAST_SHARE = 1e-30;
/** Nodes bounded in one search. Once they are spent, what is left of the range is only sampled. */
const WORK = 150_000;
const BLIND_SAMPLES = 64;

/** Finds where one selector changes its piece. */
class SwitchSearch {
  readonly found: Switch[] = [];
  private readonly enclosure: Enclosure;
  private readonly level: Term;
  private readonly comparison: Term | undefined;

  constructor(
    private readonly selector: Selector,
    variable: string,
    private readonly leastWidth: number,
  ) {
    const { operation, level, crosses, isJump } = selector;
    // A comparison is read as the solver reads it: its level may round the other way.
    const compares = isJump && crosses === "zero" && operation.symbols.size === 1;
    this.enclosure = new Enclosure(compares ? [operation, level] : [level], [variable]);
    this.level = this.enclosure.termOf(level);
    this.comparison = compares ? this.enclosure.termOf(operation) : undefined;
  }

  /** Halves the stretches, widest first, until the level keeps to one piece or is monotone. Returns the work. */
  search(stretches: Interval[], budget: number): number {
    const { level, enclosure } = this;
    let work = 0;
    for (const [a, b] of stretches) {
      if (this.found.length >= MOST_SWITCHES) break;
      if (work > budget) {
        const parts = Math.ceil(Math.min(BLIND_SAMPLES, WORK / stretches.length / enclosure.terms.length));
        const at = (i: number): number => (i < parts ? a + ((b - a) * i) / parts : b);
        for (let i = 0; i < parts; i++) this.compare(at(i), at(i + 1));
        continue;
      }
      enclosure.enclose([[a, b]]);
      work += enclosure.cost;
      const [[low, high], [slope]] = [level.value, level.slopes];
      const rounding =
        4 * Number.EPSILON * Math.min(magnitude(level.value), Number.MAX_VALUE) + Number.MIN_VALUE;
      const isOnePiece = this.pieceOf(low - rounding) === this.pieceOf(high + rounding);
      const isMonotone = !level.mayJump && (slope[0] >= 0 || slope[1] <= 0);
      if (isOnePiece || isMonotone || low === high || this.isLeast(a, b)) this.compare(a, b);
      else stretches.push([a, (a + b) / 2], [(a + b) / 2, b]);
    }
    return work;
  }

  private isLeast(a: number, b: number): boolean {
    const middle = (a + b) / 2;
    return middle <= a || middle >= b || b - a < this.leastWidth;
  }

  private pieceOf(level: number): number {
    const { crosses } = this.selector;
    if (typeof crosses !== "string") return countUpTo(crosses, level);
    return crosses === "zero" ? +(level >= 0) : Math.floor(level);
  }

  private read(at: number): Reading {
    this.enclosure.sampleAt([at]);
    const level = this.level.sample;
    return { at, level, piece: this.comparison?.sample ?? this.pieceOf(level) };
  }

  private compare(a: number, b: number): void {
    this.narrow(this.read(a), this.read(b), true);
  }

  /** Bisection, by turns with a secant step that brackets the switch of a straight level at once. */
  private narrow(a: Reading, b: Reading, bySecant: boolean): void {
    if (a.piece === b.piece || Number.isNaN(a.level - b.level) || this.found.length >= MOST_SWITCHES) return;
    const { crosses, isJump } = this.selector;
    if (this.isLeast(a.at, b.at)) {
      this.found.push({ before: a.at, after: b.at, isJump });
      return;
    }
    const piece = Math.ceil((a.piece + b.piece) / 2);
    const target = crosses === "zero" ? 0 : crosses === "integers" ? piece : crosses[piece - 1];
    const guess = a.at + ((b.at - a.at) * (target - a.level)) / (b.level - a.level);
    const margin = Math.max(2 * Number.EPSILON * Math.abs(guess), this.leastWidth / 4);
    const cuts = bySecant ? [guess - margin, guess + margin].filter((at) => at > a.at && at < b.at) : [];
    let from = a;
    for (const at of cuts.length ? cuts : [(a.at + b.at) / 2]) {
      const to = this.read(at);
      this.narrow(from, to, !cuts.length);
      from = to;
    }
    this.narrow(from, b, !cuts.length);
  }
}

interface Reading {
  at: number;
  level: number;
  piece: number;
}

/** In order. Switches a rounding error apart are one. */
function merged(switches: Switch[], leastWidth: number): Switch[] {
  const kept: Switch[] = [];
  for (const next of switches.sort((a, b) => a.before - b.before)) {
    const last = kept[kept.length - 1];
    if (!last || next.before - last.after > 1e-14 * Math.abs(next.after) + 10 * leastWidth) kept.push(next);
    else {
      const after = Math.max(last.after, next.after);
      kept[kept.length - 1] = { before: last.before, after, isJump: last.isJump || next.isJump };
    }
  }
  return kept;
}

/** Where the selectors that depend on one variable alone switch, in order. They come with inner ones first. */
export function switchesAlong(
  selectors: readonly Selector[],
  variable: string,
  [low, high]: Interval,
): Switch[] {
  const own = selectors.filter(({ level }) => level.symbols.size === 1 && level.symbols.has(variable));
  const leastWidth = LEAST_SHARE * (high - low);
  const byOperation = new Map<string, Switch[]>();
  let budget = WORK;
  for (const selector of own) {
    const { operation, level, crosses, isJump } = selector;
    let found: Switch[] = [];
    if (level.op === "symbol" && typeof crosses !== "string" && !isJump) {
      for (const at of crosses) if (at >= low && at <= high) found.push({ before: at, after: at, isJump });
    } else {
      // The level is smooth between the switches of the operations inside it.
      const inner = nodesOf(level).flatMap((part) => byOperation.get(part.id) ?? []);
      const cuts = [low, ...merged(inner, leastWidth).flatMap(({ before, after }) => [before, after]), high];
      const stretches = cuts.slice(1).map((to, i): Interval => [cuts[i], to]);
      const search = new SwitchSearch(selector, variable, leastWidth);
      budget -= search.search(stretches, Math.max(budget / 2, WORK / own.length / 2));
      found = search.found;
    }
    byOperation.set(operation.id, found.concat(byOperation.get(operation.id) ?? []));
  }
  return merged([...byOperation.values()].flat(), leastWidth);
}
