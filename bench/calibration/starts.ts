import { type Frame, text } from "./line.js";
import type { Curve } from "./numerics.js";
import type { Random } from "./random.js";

/** Initial values on [0, 1], as a function and as a formula. */
export interface Start {
  value: Curve;
  formula: (frame: Frame) => string;
  /** Its jumps and kinks. */
  breaks: number[];
}

export function uniform(level: number): Start {
  return { value: () => level, formula: () => text(level), breaks: [] };
}

function step(random: Random): Start {
  const [at, after] = [random.between(0.1, 0.9), random.pick(0, random.between(-1, 0.6))];
  return {
    value: (x) => (x < at ? 1 : after),
    formula: (f) => `if(${f.axis} < ${f.place(at)}, 1, ${after})`,
    breaks: [at],
  };
}

function box(random: Random): Start {
  const from = random.between(0.05, 0.6);
  const to = from + random.spread(0.02, 0.35);
  return {
    value: (x) => +(from < x && x < to),
    formula: (f) => `if(${f.place(from)} < ${f.axis} < ${f.place(to)}, 1, 0)`,
    breaks: [from, to],
  };
}

function tent(random: Random): Start {
  const [peak, half] = [random.between(0.3, 0.7), random.spread(0.03, 0.29)];
  return {
    value: (x) => Math.max(0, 1 - Math.abs(x - peak) / half),
    formula: (f) => `max(0, 1 - abs(${f.x} - ${peak})/${half})`,
    breaks: [peak - half, peak, peak + half],
  };
}

function bump(random: Random): Start {
  const [peak, width] = [random.between(0.1, 0.9), random.spread(0.02, 0.3)];
  return {
    value: (x) => Math.exp(-(((x - peak) / width) ** 2)),
    formula: (f) => `exp(-((${f.x} - ${peak})/${width})^2)`,
    breaks: [],
  };
}

function wave(random: Random): Start {
  const [halves, name] = [random.whole(1, 6), random.pick<"sin" | "cos">("sin", "cos")];
  return {
    value: (x) => Math[name](halves * Math.PI * x),
    formula: (f) => `${name}(${halves}*pi*${f.x})`,
    breaks: [],
  };
}

function parabola(random: Random): Start {
  const zero = random.pick(1, random.between(0.3, 2));
  return { value: (x) => x * (zero - x), formula: (f) => `${f.x}*(${zero} - ${f.x})`, breaks: [] };
}

/** Rough or smooth, never uniform, and with no regard for the faces. */
export function drawStart(random: Random): Start {
  return random.pick(step, box, tent, bump, wave, parabola)(random);
}

/** A uniform start, as in a quench, if some wall will move it; else as often any other. */
export function drawStartOrQuench(random: Random, walls: readonly { biot: number; data: number }[]): Start {
  const moves = walls.some(({ biot, data }) => (biot ? Math.abs(data - 1) > 0.2 : Math.abs(data) > 0.2));
  return moves && random.chance(0.35) ? uniform(1) : drawStart(random);
}
