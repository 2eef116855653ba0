import { breakthrough, column, gentleRing, puff, ring, settling } from "./families/drift.js";
import { heater, swinging } from "./families/forcing.js";
import { burgers, fisher, nagumo } from "./families/fronts.js";
import { homogeneousCylinder, round } from "./families/radial.js";
import { homogeneousSlab, layer, materials, reaction, slab } from "./families/slabs.js";
import { potential, sorption, species } from "./families/systems.js";
import type { Line } from "./line.js";
import { type Posed, pose } from "./pose.js";
import { Random } from "./random.js";
import type { KnownProblem } from "./trial.js";

type Draw<T> = (random: Random) => T;

/** In one dimension, this share ask for an accuracy other than the default. */
const OTHER_ACCURACY = 0.25;

function withAccuracy(draw: Draw<Posed>): Draw<Posed> {
  return (random) => {
    const posed = draw(random);
    if (random.chance(OTHER_ACCURACY)) posed.spec.accuracy = random.pick(1e-3, 1e-3, 1e-5, 1e-5, 1e-6);
    return posed;
  };
}

const alone = (draw: Draw<Line>): Draw<Posed> => withAccuracy((random) => pose(random, [draw(random)]));
const flat: Draw<Line> = (random) => (random.chance(0.2) ? gentleRing : homogeneousSlab)(random);
const product =
  (...draws: Draw<Line>[]): Draw<Posed> =>
  (random) =>
    pose(
      random,
      draws.map((draw) => draw(random)),
    );

/** Each with its share of the problems, in per cent. */
const FAMILIES: Record<string, [share: number, draw: Draw<Posed>]> = {
  slab: [14, alone(slab)],
  reaction: [7, alone(reaction)],
  layer: [7, alone(layer)],
  materials: [8, alone(materials)],
  swinging: [5, alone(swinging)],
  heater: [3, alone(heater)],
  column: [5, alone(column)],
  settling: [3, alone(settling)],
  breakthrough: [2, alone(breakthrough)],
  puff: [2, alone(puff)],
  ring: [6, alone(ring)],
  cylinder: [5, alone(round(1))],
  sphere: [5, alone(round(2))],
  fisher: [3, alone(fisher)],
  nagumo: [3, alone(nagumo)],
  burgers: [3, alone(burgers)],
  species: [3, withAccuracy(species)],
  sorption: [2, withAccuracy(sorption)],
  potential: [2, withAccuracy(potential)],
  plate: [8, product(flat, flat)],
  can: [2, product(homogeneousCylinder, flat)],
  brick: [2, product(flat, flat, flat)],
};

export const FAMILY_NAMES = Object.keys(FAMILIES);
const LOTS = FAMILY_NAMES.flatMap((name) => Array<string>(FAMILIES[name][0]).fill(name));

export function familyOf(seed: number, index: number): string {
  return new Random(seed, index).pick(...LOTS);
}

/** A problem that depends on the seed and its number alone. */
export function drawProblem(seed: number, index: number): KnownProblem {
  const random = new Random(seed, index);
  const family = random.pick(...LOTS);
  return { name: `${family} ${index}`, family, ...FAMILIES[family][1](random) };
}
