import { derivative } from "../../expr/derivative.js";
import { scalarFunction } from "../../expr/evaluate.js";
import { call, div, type Expr, mul, pow, sub, uses, ZERO } from "../../expr/tree.js";
import { nodesOf } from "../../expr/walk.js";

/** A time that an adaptive step must land on. `before` and `after` lie just on either side of it. */
export interface TimeEvent {
  before: number;
  after: number;
  /** At a switch the data jump or kink. Otherwise it is the peak or flank of a smooth pulse. */
  isSwitch: boolean;
  /** How long the feature lasts: a pulse's width, or the time to the next switch. */
  duration: number;
}

const SAMPLES = 2048;
const MAX_EVENTS = 100_000;
/** Data with more distinct switches than this are sampled more thinly, to bound the search. */
const FULLY_SAMPLED = 50;
const PULSES: Expr["op"][] = ["exp", "tanh", "sech", "cosh", "erf", "erfc", "atan"];

const ofTimeAlone = (e: Expr): boolean => e.symbols.size === 1 && e.symbols.has("t");

/** The function of time whose sign, or whole part, says which piece of `e` is in force. */
function selector({ op, args: [a, b] }: Expr): Expr | undefined {
  if (op === "less" || op === "atMost" || op === "min" || op === "max") return sub(a, b);
  return op === "abs" || op === "floor" ? a : undefined;
}

/** Each place among the sample times where `piece` changes, narrowed to neighbouring floats. */
function changes(piece: Expr, samples: number[]): [number, number][] {
  const value = scalarFunction(piece, ["t"]);
  const found: [number, number][] = [];
  const search = (a: number, atA: number, b: number, atB: number): void => {
    if (atA === atB || Number.isNaN(atA - atB) || found.length >= MAX_EVENTS) return;
    const middle = (a + b) / 2;
    if (middle <= a || middle >= b || b < 1e-30 * samples[samples.length - 1]) found.push([a, b]);
    else {
      const atMiddle = value(middle);
      search(a, atA, middle, atMiddle);
      search(middle, atMiddle, b, atB);
    }
  };
  const values = samples.map((t) => value(t));
  for (let i = 1; i < samples.length; i++) search(samples[i - 1], values[i - 1], samples[i], values[i]);
  return found;
}

/** The switches and pulses in time that the expressions spell out, in order. The first may be at 0, the last at the end. */
export function timeEvents(expressions: Expr[], endTime: number): TimeEvent[] {
  const nodes = nodesOf(...expressions);
  const switching = nodes.filter((e) => ofTimeAlone(selector(e) ?? ZERO));
  const count = Math.ceil(SAMPLES / Math.max(1, switching.length / FULLY_SAMPLED));
  const even = (n: number): number[] => Array.from({ length: n + 1 }, (_, i) => (endTime * i) / n);
  const crossings = (e: Expr, samples: number[]): [number, number][] =>
    e.op === "number" ? [] : changes(call("less", e, 0), samples);
  const events: TimeEvent[] = [];
  const found = new Map<string, number[]>();
  const note = (places: [number, number][], width?: Expr): void => {
    const duration = places.length && width ? scalarFunction(width, ["t"]) : (): number => endTime;
    for (const [before, after] of places.slice(0, MAX_EVENTS - events.length)) {
      events.push({ before, after, isSwitch: !width, duration: Math.abs(duration(after)) || endTime });
    }
  };

  for (const e of switching) {
    const level = selector(e) as Expr;
    // A pulse far narrower than the sampling still holds a switch of its own argument, or its extremum.
    const inner = nodesOf(level).flatMap((part) => found.get(part.id) ?? []);
    const known = [...even(count), ...inner].sort((a, b) => a - b);
    const samples = [...known, ...crossings(derivative(level, "t"), known).flat()].sort((a, b) => a - b);
    const places = ["less", "atMost", "floor"].includes(e.op)
      ? changes(e, samples)
      : crossings(level, samples);
    found.set(e.id, places.flat());
    note(places);
  }
  for (const { op, args } of nodes) {
    const peaks = PULSES.includes(op) || (op === "pow" && (args[1].value < 0 || args[1].value > 4));
    if (!peaks || !args[0].symbols.has("t")) continue;
    // The part that depends on time alone: exp(-(t - 1)^2 - x^2) peaks when (t - 1)^2 does.
    const slope = derivative(args[0], "t");
    const alone = ofTimeAlone(args[0]);
    const height = op === "pow" && alone ? div(args[0], args[1]) : 1;
    const width = pow(call("abs", div(mul(2, height), derivative(slope, "t"))), 0.5);
    // A slope that is linear has one root, however coarse the search.
    const samples = even(uses(derivative(slope, "t"), ["t"]) ? count : 1);
    if (ofTimeAlone(slope)) note(crossings(slope, samples), width);
    if (op !== "exp" && op !== "pow" && alone)
      note(crossings(args[0], slope.op === "number" ? samples : even(count)), div(1, slope));
  }
  return merged(events, endTime);
}

/** Events a rounding error apart are one. */
export function merged(events: TimeEvent[], endTime: number): TimeEvent[] {
  const kept: TimeEvent[] = [];
  for (const event of events.sort((a, b) => a.before - b.before)) {
    const last = kept[kept.length - 1];
    if (!last || event.before - last.after > 1e-14 * event.after + 1e-29 * endTime) kept.push({ ...event });
    else
      Object.assign(last, {
        after: Math.max(last.after, event.after),
        isSwitch: last.isSwitch || event.isSwitch,
      });
  }
  const switches = kept.filter((event) => event.isSwitch);
  for (const [i, event] of switches.entries())
    event.duration = (switches[i + 1]?.after ?? 2 * endTime) - event.after;
  return kept;
}
