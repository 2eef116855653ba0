import { drawTimes, drawWall, type Line, type Wall, wallText } from "../line.js";
import { bessel, type Curve, root } from "../numerics.js";
import type { Random } from "../random.js";
import { lastWavenumber, type Mode, relaxation } from "../series.js";
import { drawStartOrQuench } from "../starts.js";

/** The mode that is regular at the centre, and minus its slope, by the power of the radius. */
const WAVES: Record<number, [Curve, Curve]> = {
  1: [(z) => bessel(0, z), (z) => bessel(1, z)],
  2: [(z) => (z ? Math.sin(z) / z : 1), (z) => (Math.sin(z) - z * Math.cos(z)) / z ** 2],
};

function radialModes(power: number, biot: number, earliest: number): Mode[] {
  const [wave, fall] = WAVES[power];
  const mismatch = (k: number): number => (biot === Infinity ? wave(k) : k * fall(k) - biot * wave(k));
  const wavenumbers = biot ? [] : [0];
  // The roots are about pi apart, and the first is past 0.4 at any Biot number drawn.
  for (let k = 0.1; k < lastWavenumber(earliest); k++) {
    if (mismatch(k) * mismatch(k + 1) < 0) wavenumbers.push(root(mismatch, k, k + 1));
  }
  return wavenumbers.map((k) => ({ wavenumber: k, rate: k * k, shape: (r) => wave(k * r) }));
}

function solid(random: Random, power: number, wall: Wall, source: number, times: Line["times"]): Line {
  const { biot, data } = wall;
  const start = drawStartOrQuench(random, [wall]);
  const outflow = source / (power + 1);
  const particular = (r: number, time: number): number =>
    biot
      ? data + outflow * (1 / biot + (1 - r * r) / 2)
      : (source + (power + 1) * data) * time + (data * r * r) / 2;
  return {
    power,
    times,
    landmarks: start.breaks,
    initial: start.formula,
    terms: (f) => (source ? [f.source(source)] : []),
    faces: (f) => [undefined, wallText(wall, f)],
    solution: relaxation(start, particular, radialModes(power, biot, times[0]), (r) => r ** power),
  };
}

export const round =
  (power: number) =>
  (random: Random): Line =>
    solid(
      random,
      power,
      drawWall(random, false),
      random.pick(0, 0, random.between(1, 8)),
      drawTimes(random, 2e-3, 1),
    );

export function homogeneousCylinder(random: Random): Line {
  return solid(random, 1, drawWall(random, true), 0, drawTimes(random, 0.01, 0.2));
}
