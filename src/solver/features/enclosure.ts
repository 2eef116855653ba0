import {
  type Bounds,
  type Interval,
  MULTIARY,
  magnitude,
  NOUGHT,
  plus,
  power,
  scaled,
  times,
  UNARY,
  UNITY,
} from "../../expr/interval.js";
import { countUpTo, type Lookup } from "../../expr/lookup.js";
import { type PrimitiveName, primitive } from "../../expr/primitives.js";
import type { Expr } from "../../expr/tree.js";
import { nodesOf } from "../../expr/walk.js";

/** Each argument of a table, an array or a random field makes it about so many times dearer to bound. */
const LOOKUP_COST = 8;

/** A range for each variable. */
export type Region = readonly Interval[];

export function centreOf(region: Region): number[] {
  return region.map((range) => (range[0] + range[1]) / 2);
}

/** One node of a tree, with what the last evaluation found there. */
export class Term {
  /** The value at the last point. */
  sample: number;
  value: Interval;
  /** By each variable, leaving out jumps. */
  readonly slopes: Interval[];
  mayJump = false;
  /** Its slope by each argument. One that is `NOUGHT` has no say here, like the branch not taken. */
  partials: readonly Interval[] = [];
  readonly apply: (a: number, b: number, c: number) => number;

  constructor(
    readonly expr: Expr,
    readonly args: readonly Term[],
    readonly index: number,
    variables: readonly string[],
  ) {
    this.sample = expr.value;
    this.value = [expr.value, expr.value];
    this.slopes = variables.map((name) => (name === expr.id ? UNITY : NOUGHT));
    this.apply = expr.lookup?.at ?? primitive(expr.op as PrimitiveName);
  }
}

function lookupBounds(lookup: Lookup, args: readonly Term[]): Bounds {
  const [lows, highs] = [args.map(({ value }) => value[0]), args.map(({ value }) => value[1])];
  const holdsJump = (jumps: Float64Array, i: number): boolean =>
    countUpTo(jumps, highs[i]) > countUpTo(jumps, lows[i]);
  return {
    value: lookup.range(lows, highs),
    slopes: args.map((_, i) => lookup.slope(i)?.range(lows, highs) ?? NOUGHT),
    jumps: args.some((_, i) => holdsJump(lookup.jumps(i), i)),
  };
}

function productBounds(args: readonly Term[]): Bounds {
  const slopes: Interval[] = [];
  let value = UNITY;
  for (const arg of args) {
    slopes.push(value);
    value = times(value, arg.value);
  }
  for (let i = args.length - 2, rest = UNITY; i >= 0; i--) {
    rest = times(rest, args[i + 1].value);
    slopes[i] = times(slopes[i], rest);
  }
  return { value, slopes };
}

function boundsOf({ expr: { op, lookup, args: operands }, args }: Term): Bounds {
  if (op === "product") return productBounds(args);
  if (op === "sum") {
    return { value: args.reduce((sum, arg) => plus(sum, arg.value), NOUGHT), slopes: args.map(() => UNITY) };
  }
  if (lookup) return lookupBounds(lookup, args);
  const a = args[0].value;
  if (op === "pow" && operands[1].op === "number") {
    const n = operands[1].value;
    const value = power(a, n);
    return { value, slopes: [scaled(power(a, n - 1), n)], jumps: magnitude(value) === Infinity };
  }
  const unary = UNARY[op as PrimitiveName];
  if (!unary) {
    const rule = MULTIARY[op as PrimitiveName] as (a: Interval, b: Interval, c: Interval) => Bounds;
    return rule(a, args[1].value, args[2]?.value);
  }
  const value = unary.value(a);
  return { value, slopes: [unary.slope(a, value)], jumps: op === "floor" && value[0] < value[1] };
}

/** Bounds on every node of some trees, and on its slopes, over one region after another. */
export class Enclosure {
  /** Each after its arguments. */
  readonly terms: Term[] = [];
  readonly operations: Term[];
  /** The work of one region, in plain nodes. */
  readonly cost: number;
  private readonly byId = new Map<string, Term>();
  private readonly inputs: (Term | undefined)[];

  constructor(roots: readonly Expr[], variables: readonly string[]) {
    for (const e of nodesOf(...roots)) {
      const args = e.args.map((arg) => this.termOf(arg));
      const term = new Term(e, args, this.terms.length, variables);
      this.terms.push(term);
      this.byId.set(e.id, term);
    }
    this.operations = this.terms.filter((term) => term.args.length);
    this.cost = this.terms.reduce(
      (sum, { expr }) => sum + (expr.lookup ? LOOKUP_COST ** expr.args.length : 1),
      0,
    );
    this.inputs = variables.map((name) => this.byId.get(name));
  }

  termOf(e: Expr): Term {
    return this.byId.get(e.id) as Term;
  }

  sampleAt(point: readonly number[]): void {
    for (let v = 0; v < point.length; v++) {
      const input = this.inputs[v];
      if (input) input.sample = point[v];
    }
    for (const term of this.operations) {
      const { args } = term;
      const { op } = term.expr;
      let value = args[0].sample;
      if (op === "sum") for (let i = 1; i < args.length; i++) value += args[i].sample;
      else if (op === "product") for (let i = 1; i < args.length; i++) value *= args[i].sample;
      else
        value = term.apply(value, args.length > 1 ? args[1].sample : 0, args.length > 2 ? args[2].sample : 0);
      term.sample = value;
    }
  }

  /** Samples the centre too, for the mean-value form: it sees the cancellation that plain bounds do not. */
  enclose(region: Region): void {
    this.sampleAt(centreOf(region));
    for (let v = 0; v < region.length; v++) {
      const input = this.inputs[v];
      if (input) input.value = region[v];
    }
    for (const term of this.operations) {
      const { value, slopes: partials, jumps = false } = boundsOf(term);
      const { args, sample } = term;
      let mayJump = jumps;
      for (let i = 0; i < partials.length; i++) mayJump ||= args[i].mayJump && partials[i] !== NOUGHT;
      let reach = 0;
      for (let v = 0; v < region.length; v++) {
        let slope = NOUGHT;
        for (let i = 0; i < partials.length; i++) slope = plus(slope, times(partials[i], args[i].slopes[v]));
        term.slopes[v] = slope;
        reach += (magnitude(slope) * (region[v][1] - region[v][0])) / 2;
      }
      const isTighter = !mayJump && reach < Infinity && sample >= value[0] && sample <= value[1];
      term.value = isTighter
        ? [Math.max(value[0], sample - reach), Math.min(value[1], sample + reach)]
        : value;
      term.mayJump = mayJump;
      term.partials = partials;
    }
  }
}
