// Every narrow feature comes from some node of the tree that runs through its own range in a short distance. So
// the region is halved until the bounds on each node's slopes say that it cannot, or that it has no say in the
// whole there. What is reported is then read off true slopes, so loose bounds cost time and nothing else.
import { type Interval, magnitude, NOUGHT } from "../../expr/interval.js";
import { type Expr, factorsOf } from "../../expr/tree.js";
import { centreOf, Enclosure, type Region, type Term } from "./enclosure.js";
import { allSelectors, isUnalignedJump } from "./selectors.js";

/** Data that change no faster than over this share of a range are broad: any grid or step control sees them. */
export const BROAD = 1 / 16;
/** A node is resolved where its slope takes it through at most this share of its range. */
const RESOLVED = 0.75;
/** Or where it stays within this share of its range: that is the foot of a feature, which its flank accounts for. */
const FOOT = 0.05;
/** Where a node stays within this share of its range, nothing under it matters. */
const NEGLIGIBLE = 1e-8;
/** A change below this share of a value may be rounding. */
const ROUNDING = 1e-13;
/** What is unresolved at this share of a range is a singularity, which no spacing would resolve. */
const LEAST_SHARE = 1e-20;
/** Irrational steps, which spread the first samples evenly. */
const STRIDES = [0.618, 0.7549, 0.5698, 0.4142];
const FIRST_SAMPLES = 5;

/** A node whose steepness is judged. For a jump on a curved surface, that of its level is judged in its place. */
interface Watch {
  owner: Term;
  term: Term;
  kind: "smooth" | "zero" | "integers";
  isSingular: boolean;
}

function isRoot({ op, args }: Expr): boolean {
  return op === "cbrt" || (op === "pow" && args[1].value > 0 && args[1].value < 1);
}

/** A sum or a multiple is no narrower than its parts. A root is steep at 0, but hides nothing there. */
function isJudged(e: Expr): boolean {
  if (e.op === "sum" || (e.op === "product" && e.args.length === 2 && e.args[0].op === "number"))
    return false;
  return !factorsOf(e).some(isRoot);
}

/** In one variable, the search for switches finds all there is to know of it. */
function isPlainSwitch({ op, symbols }: Expr): boolean {
  return symbols.size === 1 && (op === "less" || op === "atMost" || op === "floor");
}

/** Judges one tree over parts of a domain, against the ranges that its nodes have shown so far. */
export class Steepness {
  /** Nodes bounded so far. */
  work = 0;
  private readonly enclosure: Enclosure;
  private readonly root: Term;
  private readonly watches: Watch[];
  private readonly lows: number[];
  private readonly highs: number[];
  private readonly matters: boolean[];
  /** A pole's range grows as it is approached, and would make all the rest seem negligible. */
  private readonly caps: number[];

  constructor(
    e: Expr,
    variables: readonly string[],
    private readonly domain: Region,
  ) {
    const jumps = allSelectors([e]).filter(isUnalignedJump);
    this.enclosure = new Enclosure([e, ...jumps.map(({ level }) => level)], variables);
    const { terms, operations } = this.enclosure;
    this.root = this.enclosure.termOf(e);
    this.watches = operations
      .filter((term) => isJudged(term.expr))
      .map((term) => ({ owner: term, term, kind: "smooth", isSingular: false }));
    for (const { operation, level, crosses: kind } of jumps) {
      const [owner, term] = [this.enclosure.termOf(operation), this.enclosure.termOf(level)];
      if (typeof kind === "string") this.watches.push({ owner, term, kind, isSingular: false });
    }
    this.lows = terms.map(() => Infinity);
    this.highs = terms.map(() => -Infinity);
    this.matters = terms.map(() => false);
    for (let i = 0; i < FIRST_SAMPLES; i++) {
      const share = (v: number): number => (i < 2 ? i : (i * STRIDES[v]) % 1);
      this.enclosure.sampleAt(domain.map(([low, high], v) => low + share(v) * (high - low)));
      this.noteSamples();
    }
    this.enclosure.enclose(domain);
    this.caps = terms.map((term) => (magnitude(term.value) < Infinity ? Infinity : this.rangeOf(term)));
  }

  /** The largest size of the tree that was seen, or NaN if it has no bound. */
  get size(): number {
    const { index } = this.root;
    return this.caps[index] < Infinity ? Number.NaN : magnitude([this.lows[index], this.highs[index]]);
  }

  /** How far the tree may vary in the region last examined. */
  get swing(): number {
    return this.root.value[1] - this.root.value[0];
  }

  /** The tree's size at the centre of a region. */
  heightIn(region: Region): number {
    this.enclosure.sampleAt(centreOf(region));
    this.noteSamples();
    return Math.abs(this.root.sample);
  }

  /** The variable to halve the region along; or else whether it may hold a narrow feature. */
  examine(region: Region): number | "narrow" | "broad" {
    let [worst, along, widest] = [0, -1, 0];
    let isNarrow = false;
    for (const watch of this.activeIn(region)) {
      const { value, slopes } = watch.term;
      const range = this.scaleOf(watch);
      const isFoot = watch.kind === "smooth" && value[1] - value[0] <= FOOT * range;
      for (let v = 0; v < region.length; v++) {
        const length = this.domain[v][1] - this.domain[v][0];
        const width = region[v][1] - region[v][0];
        const rate = magnitude(slopes[v]) / range;
        if (!(rate * BROAD * length > RESOLVED)) continue;
        isNarrow = true;
        const excess = rate * width;
        if (isFoot || excess <= RESOLVED) continue;
        if (width <= LEAST_SHARE * length + ROUNDING * magnitude(region[v])) watch.isSingular = true;
        else if (excess > worst || (excess === worst && width / length > widest)) {
          [worst, along, widest] = [excess, v, width / length];
        }
      }
    }
    return along >= 0 ? along : isNarrow ? "narrow" : "broad";
  }

  /** By variable, the distance in which the steepest node would run through its range, at the region's centre. */
  spacingsIn(region: Region): number[] {
    const active = this.activeIn(region);
    this.enclosure.enclose(centreOf(region).map((at): Interval => [at, at]));
    return region.map((_, v) => {
      let least = Infinity;
      for (const watch of active) {
        const spacing = this.scaleOf(watch) / magnitude(watch.term.slopes[v]);
        if (spacing > 0 && spacing < least) least = spacing;
      }
      return least;
    });
  }

  private noteSamples(): void {
    for (const { sample, index } of this.enclosure.terms) {
      if (!Number.isFinite(sample)) continue;
      if (sample < this.lows[index]) this.lows[index] = sample;
      if (sample > this.highs[index]) this.highs[index] = sample;
    }
  }

  private rangeOf({ index }: Term): number {
    return Math.max(0, this.highs[index] - this.lows[index]);
  }

  private scaleOf({ term, kind }: Watch): number {
    if (kind === "smooth") return this.rangeOf(term);
    // How deep the level dips to the shallower side of 0 tells the size of a disc or a band.
    return kind === "zero" ? Math.max(0, Math.min(-this.lows[term.index], this.highs[term.index])) : 1 / 2;
  }

  /** The watched nodes that vary in the region, and through which the whole does. */
  private activeIn(region: Region): Watch[] {
    const { enclosure, matters } = this;
    enclosure.enclose(region);
    this.noteSamples();
    this.work += enclosure.cost;
    matters.fill(false);
    matters[this.root.index] = true;
    for (let n = this.root.index; n >= 0; n--) {
      if (!matters[n]) continue;
      const term = enclosure.terms[n];
      const { value, args, partials } = term;
      const least = NEGLIGIBLE * Math.min(this.rangeOf(term), this.caps[n]);
      const rounding = ROUNDING * Math.min(Math.abs(value[0]), Math.abs(value[1]), Number.MAX_VALUE);
      matters[n] = value[1] - value[0] > Math.max(least, rounding);
      if (!matters[n] || isPlainSwitch(term.expr)) continue;
      for (let i = 0; i < args.length; i++) matters[args[i].index] ||= partials[i] !== NOUGHT || term.mayJump;
    }
    return this.watches.filter(
      ({ owner, term: { value }, kind, isSingular }) =>
        matters[owner.index] && !isSingular && (kind !== "zero" || (value[0] < 0 && value[1] > 0)),
    );
  }
}
