// Interval arithmetic (Moore, 1966): bounds on each primitive, and on its slope, over a range of arguments.
// Bounds hold to rounding, which is not directed. Arguments outside a function's domain are left out.
import { PRIMITIVES, type PrimitiveName } from "./primitives.js";

export type Interval = readonly [low: number, high: number];

export const EVERYTHING: Interval = [-Infinity, Infinity];
export const NOUGHT: Interval = [0, 0];
export const UNITY: Interval = [1, 1];

function between(a: number, b: number): Interval {
  return a <= b ? [a, b] : b < a ? [b, a] : EVERYTHING;
}

export function hull(a: Interval, b: Interval): Interval {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}

export function magnitude(a: Interval): number {
  return Math.max(-a[0], a[1]);
}

export function plus(a: Interval, b: Interval): Interval {
  return a === NOUGHT ? b : b === NOUGHT ? a : between(a[0] + b[0], a[1] + b[1]);
}

export function times(a: Interval, b: Interval): Interval {
  if (a === NOUGHT || b === NOUGHT) return NOUGHT;
  if (a === UNITY || b === UNITY) return a === UNITY ? b : a;
  // An infinite bound is never reached, so its product with 0 is 0.
  const p = a[0] * b[0] || 0;
  const q = a[0] * b[1] || 0;
  const r = a[1] * b[0] || 0;
  const s = a[1] * b[1] || 0;
  return [Math.min(p, q, r, s), Math.max(p, q, r, s)];
}

export function scaled(a: Interval, factor: number): Interval {
  return times(a, [factor, factor]);
}

function absolute(a: Interval): Interval {
  return a[0] >= 0 ? a : [Math.max(0, -a[1]), magnitude(a)];
}

export function power(base: Interval, n: number): Interval {
  if (n === 1) return base;
  if (!Number.isInteger(n)) return between(Math.max(base[0], 0) ** n, Math.max(base[1], 0) ** n);
  const a = n % 2 ? base : absolute(base);
  if (n === 2) return [a[0] * a[0], a[1] * a[1]];
  if (n > 0 || a[0] > 0 || a[1] < 0) return between(a[0] ** n, a[1] ** n);
  return a[0] === 0 ? [Math.abs(a[1]) ** n, Infinity] : a[1] === 0 ? [-Infinity, a[0] ** n] : EVERYTHING;
}

/** Whether `a` holds `phase` plus a whole number of periods. */
function meets(a: Interval, phase: number, period: number): boolean {
  return Math.ceil((a[0] - phase) / period) <= (a[1] - phase) / period;
}

function wave(f: (a: number) => number, crest: number): (a: Interval) => Interval {
  return (a) => [
    meets(a, crest + Math.PI, 2 * Math.PI) ? -1 : Math.min(f(a[0]), f(a[1])),
    meets(a, crest, 2 * Math.PI) ? 1 : Math.max(f(a[0]), f(a[1])),
  ];
}

function monotone(f: (a: number) => number, [least, most] = EVERYTHING): (a: Interval) => Interval {
  const clipped = (a: number): number => f(Math.max(least, Math.min(a, most)));
  return (a) => between(clipped(a[0]), clipped(a[1]));
}

function even(f: (a: number) => number): (a: Interval) => Interval {
  const ofSize = monotone(f);
  return (a) => ofSize(absolute(a));
}

const sine = wave(Math.sin, Math.PI / 2);
const cosine = wave(Math.cos, 0);
const tangent = monotone(Math.tan);
const tanh = monotone(Math.tanh);
const exp = monotone(Math.exp);
const log = monotone(Math.log, [0, Infinity]);
const arcSlope = even((a) => Math.max(0, 1 - a * a) ** -0.5);
const bell = even((a) => (2 / Math.sqrt(Math.PI)) * Math.exp(-a * a));

interface Rule {
  value: (a: Interval) => Interval;
  slope: (a: Interval, value: Interval) => Interval;
}

/** The primitives of one argument. The slope at a jump is that of the pieces. */
export const UNARY: Partial<Record<PrimitiveName, Rule>> = {
  exp: { value: exp, slope: (_, value) => value },
  expm1: { value: monotone(Math.expm1), slope: exp },
  log: { value: log, slope: monotone((a) => 1 / a, [0, Infinity]) },
  log1p: { value: monotone(Math.log1p, [-1, Infinity]), slope: monotone((a) => 1 / (1 + a), [-1, Infinity]) },
  cbrt: { value: monotone(Math.cbrt), slope: (_, value) => scaled(power(value, -2), 1 / 3) },
  sin: { value: sine, slope: cosine },
  cos: { value: cosine, slope: (a) => scaled(sine(a), -1) },
  tan: {
    value: (a) => (meets(a, Math.PI / 2, Math.PI) ? EVERYTHING : tangent(a)),
    slope: (_, value) => plus(UNITY, power(value, 2)),
  },
  asin: { value: monotone(Math.asin, [-1, 1]), slope: arcSlope },
  acos: { value: monotone(Math.acos, [-1, 1]), slope: (a) => scaled(arcSlope(a), -1) },
  atan: { value: monotone(Math.atan), slope: even((a) => 1 / (1 + a * a)) },
  sinh: { value: monotone(Math.sinh), slope: even(Math.cosh) },
  cosh: { value: even(Math.cosh), slope: monotone(Math.sinh) },
  tanh: { value: tanh, slope: even((a) => Math.cosh(a) ** -2) },
  sech: { value: even(PRIMITIVES.sech), slope: (a, value) => scaled(times(value, tanh(a)), -1) },
  asinh: { value: monotone(Math.asinh), slope: even((a) => 1 / Math.hypot(1, a)) },
  acosh: {
    value: monotone(Math.acosh, [1, Infinity]),
    slope: monotone((a) => (a * a - 1) ** -0.5, [1, Infinity]),
  },
  atanh: { value: monotone(Math.atanh, [-1, 1]), slope: even((a) => 1 / Math.max(0, 1 - a * a)) },
  erf: { value: monotone(PRIMITIVES.erf), slope: bell },
  erfc: { value: monotone(PRIMITIVES.erfc), slope: (a) => scaled(bell(a), -1) },
  abs: { value: absolute, slope: (a) => [a[0] >= 0 ? 1 : -1, a[0] < 0 && a[1] <= 0 ? -1 : 1] },
  floor: { value: monotone(Math.floor), slope: () => NOUGHT },
  group: { value: (a) => a, slope: () => UNITY },
};

/** A value, with its slope by each argument. */
export interface Bounds {
  value: Interval;
  slopes: readonly Interval[];
  /** Whether it may jump, though its arguments do not. */
  jumps?: boolean;
}

function truth(surely: boolean, possibly: boolean): Bounds {
  return { value: [+surely, +possibly], slopes: [], jumps: possibly && !surely };
}

const isTrue = (a: Interval): boolean => a[0] > 0 || a[1] < 0;
const mayBeTrue = (a: Interval): boolean => a[0] !== 0 || a[1] !== 0;
const EITHER: Interval = [0, 1];

function choice(value: Interval, isFirst: boolean, isSecond: boolean): Bounds {
  return { value, slopes: isFirst ? [UNITY, NOUGHT] : isSecond ? [NOUGHT, UNITY] : [EITHER, EITHER] };
}

function generalPower(a: Interval, b: Interval): Bounds {
  if (b[0] === b[1]) {
    const value = power(a, b[0]);
    return { value, slopes: [times(b, power(a, b[0] - 1)), times(value, log(a))] };
  }
  // A negative base has a value wherever the exponent is whole.
  if (a[0] < 0) return { value: EVERYTHING, slopes: [EVERYTHING, EVERYTHING], jumps: true };
  const value = exp(times(b, log(a)));
  return { value, slopes: [times(b, exp(times(plus(b, [-1, -1]), log(a)))), times(value, log(a))] };
}

function angle(y: Interval, x: Interval): Bounds {
  const inverseSquare = power(plus(power(x, 2), power(y, 2)), -1);
  const slopes = [times(x, inverseSquare), scaled(times(y, inverseSquare), -1)];
  if (x[0] <= 0 && y[0] <= 0 && y[1] >= 0) return { value: [-Math.PI, Math.PI], slopes, jumps: true };
  const corners = y.flatMap((a) => x.map((b) => Math.atan2(a, b)));
  return { value: [Math.min(...corners), Math.max(...corners)], slopes };
}

/** The other primitives. */
export const MULTIARY: Partial<Record<PrimitiveName, (a: Interval, b: Interval, c: Interval) => Bounds>> = {
  pow: generalPower,
  atan2: angle,
  min: (a, b) => choice([Math.min(a[0], b[0]), Math.min(a[1], b[1])], a[1] <= b[0], b[1] <= a[0]),
  max: (a, b) => choice([Math.max(a[0], b[0]), Math.max(a[1], b[1])], a[0] >= b[1], b[0] >= a[1]),
  less: (a, b) => truth(a[1] < b[0], a[0] < b[1]),
  atMost: (a, b) => truth(a[1] <= b[0], a[0] <= b[1]),
  and: (a, b) => truth(isTrue(a) && isTrue(b), mayBeTrue(a) && mayBeTrue(b)),
  or: (a, b) => truth(isTrue(a) || isTrue(b), mayBeTrue(a) || mayBeTrue(b)),
  if: (condition, a, b) => {
    if (isTrue(condition)) return { value: a, slopes: [NOUGHT, UNITY, NOUGHT] };
    if (!mayBeTrue(condition)) return { value: b, slopes: [NOUGHT, NOUGHT, UNITY] };
    return { value: hull(a, b), slopes: [EITHER, EITHER, EITHER], jumps: true };
  },
};
