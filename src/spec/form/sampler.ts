import { valueAt } from "../../expr/evaluate.js";
import { stateOf } from "../../expr/symbols.js";
import { add, type Expr, factorsOf, mul, sym, termsOf, uses } from "../../expr/tree.js";
import { splitFactors } from "../../expr/walk.js";
import type { DomainAxis } from "../../solver/problem.js";

/** Shares of each interval: odd ones, where no term vanishes by design. */
const SHARES = [0.618, 0.2713, 0.8377, 0.4591];
/** Numbers that agree this closely at every sample are equal but for rounding. */
const ROUNDING = 1e-11;

/** The terms of `e`, with every sum that has one of `names` multiplied out. */
export function multipliedOut(e: Expr, names: readonly string[]): Expr[] {
  return termsOf(e).flatMap((term) => {
    const factors = factorsOf(term);
    const sum = factors.findIndex((factor) => factor.op === "sum" && uses(factor, names));
    if (sum < 0) return [term];
    return factors[sum].args.flatMap((part) => multipliedOut(mul(...factors.with(sum, part)), names));
  });
}

/** Settles what the trees' simplifier cannot, such as a sign or a cancellation, from values at a few points. */
export class Sampler {
  constructor(
    private readonly axes: readonly DomainAxis[],
    private readonly endTime: number,
    private readonly initial: readonly (Expr | undefined)[],
  ) {}

  /** The unknowns have their initial values at the first point, and values near those at the others. */
  values(e: Expr): number[] {
    if (e.op === "number") return SHARES.map(() => e.value);
    return SHARES.map((_, sample) => valueAt(e, (name) => this.symbolValue(name, sample, true)));
  }

  /** At the first point where it has one. */
  sign(e: Expr): number {
    return Math.sign(this.values(e).find((value) => Math.abs(value) > 0) ?? 0);
  }

  /** The number that `b` must be multiplied by to give `a`, if there is one. */
  ratio(a: Expr, b: Expr): number | undefined {
    const below = this.values(b);
    const ratios = this.values(a)
      .map((value, i) => value / below[i])
      .filter((ratio) => !Number.isNaN(ratio));
    const isConstant = ratios.every((ratio) => Math.abs(ratio - ratios[0]) <= ROUNDING * Math.abs(ratio));
    return ratios.length > 1 && isConstant ? ratios[0] : undefined;
  }

  /** `e` without the terms in `names` that cancel one another. */
  withoutCancelling(e: Expr, names: readonly string[]): Expr {
    const groups = new Map<Expr, Expr[]>();
    for (const term of multipliedOut(e, names)) {
      const [bound, coefficient] = splitFactors(term, (factor) => uses(factor, names));
      groups.set(bound, [...(groups.get(bound) ?? []), coefficient]);
    }
    const cancels = (bound: Expr, [first, ...others]: Expr[]): boolean =>
      uses(bound, names) && Math.abs((this.ratio(add(...others), first) ?? 0) + 1) < ROUNDING;
    return add(
      ...[...groups].map(([bound, parts]) => (cancels(bound, parts) ? 0 : mul(bound, add(...parts)))),
    );
  }

  private symbolValue(name: string, sample: number, fromInitial: boolean): number {
    const a = this.axes.findIndex(({ symbol }) => symbol === name);
    if (a >= 0) {
      const [low, high] = this.axes[a].ends;
      return low + (high - low) * SHARES[(sample + a) % SHARES.length];
    }
    if (name === "t") return fromInitial ? this.endTime * SHARES[sample] : 0;
    const symbol = sym(name);
    const odd = SHARES[sample] * (1 + ((symbol.hash * (sample + 1)) % 101) / 101);
    const [variable] = stateOf(symbol);
    const initial = fromInitial && variable?.by === "" && this.initial[variable.unknown];
    const start = initial ? valueAt(initial, (other) => this.symbolValue(other, sample, false)) : Number.NaN;
    if (!Number.isFinite(start)) return odd;
    return sample ? start + 0.01 * odd * (Math.abs(start) || 1) : start;
  }
}
