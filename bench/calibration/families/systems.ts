// Two unknowns coupled linearly, with the same faces, so that each mode evolves by itself.
import { drawTimes, Frame, type Line } from "../line.js";
import type { Curve } from "../numerics.js";
import { drawOutput, knownProbes, type Posed, TRUTH_ERROR } from "../pose.js";
import type { Random } from "../random.js";
import { project, slabModes, superposed } from "../series.js";
import { drawStart, type Start } from "../starts.js";

/** The amplitudes of a mode of each unknown at a time, if the first starts at 1. */
type Evolution = (rate: number, time: number) => [number, number];

/** The first column of the exponential of [[a, b], [c, d]] time, for b c > 0. */
function exchanged(a: number, b: number, c: number, d: number, time: number): [number, number] {
  const gap = Math.sqrt(((a - d) / 2) ** 2 + b * c);
  const [slow, fast] = [gap, -gap].map((shift) => Math.exp(((a + d) / 2 + shift) * time));
  const spread = (slow - fast) / (2 * gap);
  return [(slow + fast) / 2 + ((a - d) / 2) * spread, c * spread];
}

interface Pair {
  times: Line["times"];
  start: Start;
  isHeld: boolean;
  equations: (u: Frame, v: Frame) => string[];
  evolution: Evolution;
  /** What the second unknown lacks. */
  lacks?: "faces" | "start";
}

function posePair(
  random: Random,
  { times, start, isHeld, equations, evolution, lacks }: Pair,
  slowest = 1,
): Posed {
  const [length, duration] = random.chance(0.5)
    ? [1, 1]
    : [random.spread(1e-3, 10), random.spread(1e-2, 1e4)];
  const sizes = [random.pick(1, random.spread(1e-3, 1e3)), random.pick(1, random.spread(1e-7, 1e3))];
  const [u, v] = ["u", "v"].map((name, i) => new Frame(name, 0, sizes[i], "x", 0, length, duration));
  const modes = slabModes(isHeld ? [Infinity, Infinity] : [0, 0], times[0] * slowest);
  const coefficients = project(start.value, start.breaks, modes);
  const curve = (unknown: string, t: number): Curve => {
    const i = +(unknown === "v");
    return superposed(
      modes,
      coefficients.map((c, n) => c * evolution(modes[n].rate, t / duration)[i]),
    );
  };
  const size = (unknown: string): number => sizes[+(unknown === "v")];
  const field = {
    values: (unknown: string, t: number, [nodes]: Float64Array[]): Float64Array => {
      const w = curve(unknown, t);
      return nodes.map((x) => size(unknown) * w(x / length));
    },
    uncertainty: (unknown: string): number => TRUTH_ERROR * size(unknown),
    power: 0,
  };
  const output = drawOutput(random, [{ times, landmarks: start.breaks }], [u]);
  const problem = {
    equation: equations(u, v),
    domain: { x: [0, length] },
    endTime: times[1] * duration,
    boundary: isHeld ? ["u = 0", ...(lacks === "faces" ? [] : ["v = 0"])] : "no-flux",
    initial: { u: u.level(start.formula(u)), ...(lacks !== "start" && { v: 0 }) },
  };
  return { spec: { problem, output }, truth: knownProbes(field, ["u", "v"], output), field };
}

const diffusion = (f: Frame, share = 1): string => `${share * f.diffusivity}*${f.unknown}_xx`;

/** A reversible reaction, which may be stiff, between two species that diffuse at different rates. */
export function species(random: Random): Posed {
  const [times, share] = [drawTimes(random, 0.01, 0.5), random.spread(0.05, 5)];
  const forward = random.spread(0.3, 300) / times[1];
  const back = forward * random.spread(0.2, 5);
  const pair: Pair = {
    times,
    start: drawStart(random),
    isHeld: random.chance(0.5),
    equations: (u, v) => [
      `u_t = ${diffusion(u)} + ${u.source(`${back}*${v.w} - ${forward}*${u.w}`)}`,
      `v_t = ${diffusion(v, share)} + ${v.source(`${forward}*${u.w} - ${back}*${v.w}`)}`,
    ],
    evolution: (rate, time) => exchanged(-rate - forward, back, forward, -share * rate - back, time),
  };
  return posePair(random, pair, Math.min(1, share));
}

/** The second unknown is bound, and does not diffuse. It would keep a rough start, so the start is a few modes. */
export function sorption(random: Random): Posed {
  const [times, isHeld] = [drawTimes(random, 0.01, 0.2), random.chance(0.5)];
  const [uptake, release] = [0, 1].map(() => random.spread(0.3, 30) / times[1]);
  const [name, halves, share] = [isHeld ? "sin" : "cos", random.whole(2, 4), random.between(0.2, 1)] as const;
  const start: Start = {
    value: (x) => Math[name](Math.PI * x) + share * Math[name](halves * Math.PI * x),
    formula: (f) => `${name}(pi*${f.x}) + ${share}*${name}(${halves}*pi*${f.x})`,
    breaks: [],
  };
  return posePair(random, {
    times,
    start,
    isHeld,
    lacks: "faces",
    equations: (u, v) => [
      `u_t + ${u.amplitude / v.amplitude}*v_t = ${diffusion(u)}`,
      `v_t = ${v.source(`${uptake}*${u.w} - ${release}*${v.w}`)}`,
    ],
    evolution: (rate, time) => exchanged(-rate - uptake, release, uptake, -release, time),
  });
}

/** The second unknown is a screened potential of the first, and feeds back on it. */
export function potential(random: Random): Posed {
  const [times, screening] = [drawTimes(random, 0.01, 0.3), random.spread(1, 100)];
  const feedback = random.between(-3, 2) / times[1];
  return posePair(random, {
    times,
    start: drawStart(random),
    isHeld: random.chance(0.5),
    lacks: "start",
    equations: (u, v) => [
      `u_t = ${diffusion(u)} + ${u.source(`${feedback}*${v.w}`)}`,
      `0 = ${v.length ** 2 / screening}*v_xx - v + ${v.amplitude}*${u.w}`,
    ],
    evolution: (rate, time) => {
      const response = screening / (screening + rate);
      const amplitude = Math.exp((feedback * response - rate) * time);
      return [amplitude, response * amplitude];
    },
  });
}
