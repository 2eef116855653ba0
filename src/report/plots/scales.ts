import { extent, nice, range, ticks } from "d3-array";
import { formatValue } from "../format.js";

/** An axis whose ticks are chosen here: the library's own are SI prefixes (10µ), and never fewer than it likes. */
export interface Scale {
  type: "linear" | "log";
  domain: [number, number];
  ticks: number[];
  /** May hold `^{}` and `_{}`. */
  format: (value: number) => string;
}

/** A range narrower than this share of its values is round-off, and is drawn flat. */
const FLAT = 1e-11;

export function linearScale(values: Iterable<number>, { round = true, count = 5 } = {}): Scale {
  let [low = 0, high = 1] = extent(values);
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low <= FLAT * size || size < 1e-300) {
    const pad = size < 1e-300 ? 1 : size / 10;
    [low, high] = [low - pad, high + pad];
  }
  // Round-off below zero must not cost a whole tick.
  if (round && low < 0 && -low < 1e-6 * high) low = 0;
  const domain: [number, number] = round ? nice(low, high, count) : [low, high];
  const exponents = size < 5e-3 || size >= 1e6;
  const format = (value: number): string =>
    exponents && value !== 0
      ? Number(value.toPrecision(13)).toExponential().replace("+", "")
      : formatValue(value, 13);
  return { type: "linear", domain, ticks: ticks(...domain, count), format };
}

function power(value: number): string {
  const [digit, exponent] = value.toExponential(0).replace("+", "").split("e");
  return `${digit === "1" ? "" : `${digit}×`}10^{${exponent}}`;
}

/** For positive values. A narrow range gets ticks at 1, 2 and 5; a wide one skips decades. */
export function logScale(values: Iterable<number>, { count = 7 } = {}): Scale {
  const [least = 1, most = 10] = extent(values);
  const [from, to] = [Math.log10(least), Math.log10(most)];
  const pad = Math.max(0.06 * (to - from), (0.85 - (to - from)) / 2);
  const domain: [number, number] = [10 ** Math.max(from - pad, -323), 10 ** Math.min(to + pad, 308)];
  const span = to - from + 2 * pad;
  const stride = Math.ceil(span / count);
  const marks = range(Math.floor(from - pad), to + pad + 1)
    .filter((exponent) => exponent % stride === 0)
    .flatMap((exponent) => (span < 2 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${exponent}`)))
    .filter((value) => value >= domain[0] && value <= domain[1]);
  const plain = domain[0] > 5e-4 && domain[1] < 2e4;
  return { type: "log", domain, ticks: marks, format: plain ? formatValue : power };
}

/** Ticks at the levels themselves (20, 40, 80), where they are far enough apart to be read. */
export function levelScale(levels: number[]): Scale {
  const scale = logScale(levels, { count: 5 });
  const marks = [...new Set(levels)].sort((a, b) => a - b);
  const room = (scale.domain[1] / scale.domain[0]) ** (1 / 8);
  const apart = marks.every((level, i) => i === 0 || level / marks[i - 1] > room);
  return apart ? { ...scale, ticks: marks, format: String } : scale;
}
