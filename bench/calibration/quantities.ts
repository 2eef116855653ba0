import type { Frame, Line } from "./line.js";
import { largest, quadrature, slope, twice } from "./numerics.js";
import type { Random } from "./random.js";
import type { KnownProblem } from "./trial.js";

/** A quantity that is `base + unit * of(t)`, where `of` is in the lines' own terms. */
interface Quantity {
  name: string;
  asked: Record<string, unknown>;
  base: number;
  unit: number;
  of: (t: number, fineness: number) => number;
}

const thinnestAt = (line: Line, time: number): number => Math.min(0.1, Math.sqrt(time), line.thinnest ?? 1);

function meanOf(line: Line, time: number, fineness: number): number {
  const [w, power] = [line.solution(time), line.power ?? 0];
  const breaks = line.landmarks.filter((x) => x > 0 && x < 1);
  const points = quadrature(breaks, (fineness * 0.2) / thinnestAt(line, time));
  return (power + 1) * points.reduce((sum, [x, weight]) => sum + weight * x ** power * w(x), 0);
}

function candidates(random: Random, lines: readonly Line[], frames: Frame[]): Quantity[] {
  const [[line], [frame]] = [lines, frames];
  const { unknown, offset, amplitude, length, duration } = frame;
  const mean = (t: number, fineness: number): number =>
    lines.reduce((product, own, a) => product * meanOf(own, t / frames[a].duration, fineness), 1);
  const roundness = [1, Math.PI * length, (4 / 3) * Math.PI * length ** 2][line.power ?? 0];
  const volume = frames.reduce((product, f) => product * f.length, roundness);
  const overAll = [
    { name: "average", asked: { mean: unknown }, base: offset, unit: amplitude, of: mean },
    { name: "content", asked: { integral: frame.excess }, base: 0, unit: amplitude * volume, of: mean },
  ];
  if (lines.length > 1) return overAll;
  const side = line.power ? 1 : random.pick(0, 1);
  const peak: Quantity = {
    name: "peak",
    asked: { max: unknown },
    base: offset,
    unit: amplitude,
    of: (t, fineness) =>
      largest(line.solution(t / duration), Math.ceil((2 * fineness) / thinnestAt(line, t / duration))),
  };
  const flux: Quantity = {
    name: "flux",
    asked: { value: `-${frame.diffusivity}*${frame.gradient}`, at: { [frame.axis]: frame.place(side) } },
    base: 0,
    unit: (-frame.diffusivity * amplitude) / length,
    of: (t, fineness) =>
      slope(line.solution(t / duration), side, (0.03 * thinnestAt(line, t / duration)) / fineness),
  };
  return [...overAll, peak, flux];
}

/** One or two quantities, as a spec asks for them and with their true values. */
export function knownQuantities(
  random: Random,
  lines: readonly Line[],
  frames: Frame[],
  times: number[],
  truthError: number,
): { quantities: Record<string, unknown>; truth: KnownProblem["quantities"] } {
  const all = candidates(random, lines, frames);
  const chosen = [...new Set([random.pick(...all), random.pick(...all)])];
  return {
    quantities: Object.fromEntries(chosen.map(({ name, asked }) => [name, asked])),
    truth: times.flatMap((t) =>
      chosen.map(({ name, base, unit, of }) => {
        const { value, uncertainty } = twice((fineness) => of(t, fineness));
        const floor = truthError * (name === "flux" ? 1 / thinnestAt(lines[0], t / frames[0].duration) : 1);
        return { t, name, value: base + unit * value, uncertainty: Math.abs(unit) * (uncertainty + floor) };
      }),
    ),
  };
}
