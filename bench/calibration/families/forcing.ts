import { drawTimes, drawWall, type Line, wallText } from "../line.js";
import type { Random } from "../random.js";
import { relaxation, slabModes } from "../series.js";
import { drawStart, uniform } from "../starts.js";
import { settled } from "./slabs.js";

/** One face swings as sin(frequency t + phase), and the other is held or insulated. */
export function swinging(random: Random): Line {
  const [frequency, phase] = [random.spread(3, 1000), random.pick(0, random.between(0, 6))];
  const periods = random.chance(0.03) ? random.spread(30, 200) : random.spread(0.5, 10);
  const end = (2 * Math.PI * periods) / frequency;
  const far = { biot: random.pick(0, Infinity), data: 0 };
  const start = random.chance(0.7) ? uniform(0) : drawStart(random);
  const [k, echo] = [Math.sqrt(frequency / 2), far.biot ? -1 : 1];
  // The real and imaginary parts of a damped wave and its reflection.
  const wave = (x: number, angle: number): number[] =>
    [Math.cos, Math.sin].map(
      (f) => Math.exp(-k * x) * f(angle - k * x) + echo * Math.exp(-k * (2 - x)) * f(angle - k * (2 - x)),
    );
  const [real, imaginary] = wave(0, 0);
  const periodic = (x: number, time: number): number =>
    wave(x, frequency * time + phase - Math.atan2(imaginary, real))[1] / Math.hypot(real, imaginary);
  return {
    times: [end / 4, end],
    landmarks: start.breaks,
    thinnest: 1 / k,
    initial: start.formula,
    faces: (f) => [
      `${f.unknown} = ${f.level(`sin(${frequency / f.duration}*t + ${phase})`)}`,
      wallText(far, f),
    ],
    solution: relaxation(start, periodic, slabModes([Infinity, far.biot], end / 4)),
  };
}

/** A flux or a source is on for a while, which may be short: the difference of two step responses. */
export function heater(random: Random): Line {
  const [, end] = drawTimes(random, 0.02, 1);
  const on = end * random.between(0.05, 0.3);
  const off = on + end * random.spread(1e-3, 0.3);
  const strength = Number((0.3 / (off - on)).toPrecision(3));
  const isFlux = random.chance(0.6);
  const walls = [{ biot: isFlux ? 0 : Infinity, data: isFlux ? strength : 0 }, drawWall(random, true)];
  const modes = slabModes([walls[0].biot, walls[1].biot], end / 20);
  const response = relaxation(uniform(0), settled(walls, 0, isFlux ? 0 : strength), modes);
  const gate = (duration: number): string => `if(${on * duration} < t < ${off * duration}, ${strength}, 0)`;
  return {
    times: [off + end / 20, end],
    landmarks: [],
    thinnest: Math.sqrt(end / 20),
    initial: () => "0",
    terms: (f) => (isFlux ? [] : [f.source(gate(f.duration))]),
    faces: (f) => [
      isFlux ? `${f.unknown}_n = ${f.amplitude / f.length}*${gate(f.duration)}` : wallText(walls[0], f),
      wallText(walls[1], f),
    ],
    solution: (time) => {
      const [sinceOn, sinceOff] = [response(time - on), response(time - off)];
      return (x) => sinceOn(x) - sinceOff(x);
    },
  };
}
