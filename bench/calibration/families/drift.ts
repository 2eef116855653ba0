import erfc from "@stdlib/math-base-special-erfc";
import { drawTimes, type Line } from "../line.js";
import { quadrature } from "../numerics.js";
import type { Random } from "../random.js";
import { lastWavenumber, type Mode, project, relaxation, slabModes, superposed } from "../series.js";
import { drawStart, uniform } from "../starts.js";

/** Modes of w_xx - speed w_x, from those of v_xx for v = w exp(-speed x/2). */
function carried(modes: Mode[], speed: number): Mode[] {
  return modes.map(({ wavenumber, rate, shape }) => ({
    wavenumber,
    rate: rate + speed ** 2 / 4,
    shape: (x) => Math.exp((speed * x) / 2) * shape(x),
  }));
}

/** A column fed at a given value or by Danckwerts' condition, with a held or a free outlet. */
export function column(random: Random): Line {
  const speed = random.spread(1, 16);
  const [holdsInlet, holdsOutlet] = [random.chance(0.5), random.chance(0.4)];
  const times = drawTimes(random, 0.1 / speed, 1.5 / speed);
  const start = random.chance(0.6) ? uniform(0) : drawStart(random);
  const modes = slabModes([holdsInlet ? Infinity : speed / 2, holdsOutlet ? Infinity : speed / 2], times[0]);
  const inletShare = holdsInlet ? Math.exp(-speed) : 0;
  const steady = (x: number): number => (holdsOutlet ? -Math.expm1(speed * (x - 1)) / (1 - inletShare) : 1);
  return {
    times,
    landmarks: start.breaks,
    thinnest: 1 / speed,
    initial: start.formula,
    terms: (f) => f.transport(speed, 0),
    faces: (f) => [
      `${f.unknown}${holdsInlet ? "" : ` - ${f.length / speed}*${f.gradient}`} = ${f.level(1)}`,
      holdsOutlet ? `${f.unknown} = ${f.level(0)}` : `${f.gradient} = 0`,
    ],
    solution: relaxation(start, steady, carried(modes, speed), (x) => Math.exp(-speed * x)),
  };
}

/** Settling in a closed vessel (Mason and Weaver, 1924). */
export function settling(random: Random): Line {
  const speed = random.spread(1, 16);
  const times = drawTimes(random, 0.1 / speed, 3 / speed);
  const start = random.chance(0.5) ? uniform(1) : drawStart(random);
  const mass = quadrature(start.breaks, 32).reduce((sum, [x, weight]) => sum + weight * start.value(x), 0);
  const steady = (x: number): number => (mass * speed * Math.exp(speed * x)) / Math.expm1(speed);
  const modes = carried(slabModes([speed / 2, -speed / 2], times[0]).slice(1), speed);
  return {
    times,
    landmarks: start.breaks,
    thinnest: 1 / speed,
    isAbsolute: true,
    initial: start.formula,
    equation: (f) =>
      `${f.unknown}_t = (${f.diffusivity}*${f.gradient} - ${(speed * f.length) / f.duration}*${f.unknown})_${f.axis}`,
    faces: () => ["no-flux", "no-flux"],
    solution: relaxation(start, steady, modes, (x) => Math.exp(-speed * x)),
  };
}

/** The time in which something that drifts and spreads stays ten diffusion lengths short of a distance. */
function timeToNear(distance: number, speed: number): number {
  return ((Math.sqrt(25 + speed * distance) - 5) / speed) ** 2;
}

/** A steep front enters a long column (Ogata and Banks, 1961). */
export function breakthrough(random: Random): Line {
  const speed = random.spread(40, 600);
  const end = timeToNear(1, speed) * random.between(0.4, 1);
  return {
    times: [end / 4, end],
    landmarks: [speed * end],
    thinnest: 1 / speed,
    initial: () => "0",
    terms: (f) => f.transport(speed, 0),
    faces: (f) => [`${f.unknown} = ${f.level(1)}`, `${f.gradient} = 0`],
    solution: (time) => (x) => {
      const spread = 2 * Math.sqrt(time);
      return (
        (erfc((x - speed * time) / spread) + Math.exp(speed * x) * erfc((x + speed * time) / spread)) / 2
      );
    },
  };
}

/** A puff drifts towards the thin layer at a held outlet, and stops short of it. */
export function puff(random: Random): Line {
  const [speed, width, from] = [
    random.spread(100, 1000),
    random.spread(0.01, 0.04),
    random.between(0.22, 0.3),
  ];
  const age = width ** 2 / 4;
  const end = (timeToNear(1 - from + speed * age, speed) - age) * random.between(0.3, 1);
  const outlet = random.pick(0, random.between(0.3, 2));
  return {
    times: [end / 4, end],
    landmarks: [from + speed * end],
    thinnest: 1 / speed,
    initial: (f) => `exp(-((${f.x} - ${from})/${width})^2) + ${outlet}*exp(${speed}*(${f.x} - 1))`,
    terms: (f) => f.transport(speed, 0),
    faces: (f) => [0, outlet].map((level) => `${f.unknown} = ${f.level(level)}`),
    solution: (time) => (x) =>
      Math.sqrt(age / (age + time)) * Math.exp(-((x - from - speed * time) ** 2) / (4 * (age + time))) +
      outlet * Math.exp(speed * (x - 1)),
  };
}

function ringOf(random: Random, times: Line["times"], mostLaps: number): Line {
  const speed = random.pick(0, random.between(-mostLaps, mostLaps) / times[1]);
  const decay = random.pick(0, 0, random.between(-1, 2) / times[1]);
  const start = drawStart(random);
  const modes = Array.from({ length: Math.ceil(lastWavenumber(times[0]) / Math.PI) + 2 }, (_, n): Mode => {
    const wavenumber = 2 * Math.PI * Math.ceil(n / 2);
    return {
      wavenumber,
      rate: wavenumber ** 2 + decay,
      shape: (x) => (n % 2 ? Math.sin : Math.cos)(wavenumber * x),
    };
  });
  const coefficients = project(start.value, start.breaks, modes);
  return {
    times,
    landmarks: start.breaks,
    initial: start.formula,
    terms: (f) => f.transport(speed, decay),
    faces: () => ["periodic", "periodic"],
    solution: (time) => {
      const atRest = superposed(
        modes,
        coefficients.map((c, n) => c * Math.exp(-modes[n].rate * time)),
      );
      return (x) => atRest(x - speed * time);
    },
  };
}

/** A periodic axis, whose start may jump where the ends meet. */
export const ring = (random: Random): Line => ringOf(random, drawTimes(random, 1e-3, 0.1), 2);
export const gentleRing = (random: Random): Line => ringOf(random, drawTimes(random, 5e-3, 0.04), 0.3);
