// Plane walls, by separation of variables (Carslaw and Jaeger, Conduction of Heat in Solids, chapters 3 and 12).
import { drawTimes, drawWall, type Ends, fitted, type Line, type Wall, wallText } from "../line.js";
import { root } from "../numerics.js";
import type { Random } from "../random.js";
import { lastWavenumber, type Mode, relaxation, slabModes } from "../series.js";
import { drawStartOrQuench } from "../starts.js";

type Particular = (x: number, time: number) => number;

const ends = (atZero: number, slopeAtZero: number, atOne: number, slopeAtOne: number): Ends => [
  [atZero, -slopeAtZero],
  [atOne, slopeAtOne],
];

/** A solution of w_t = w_xx - decay w + source that meets the walls. */
export function settled(walls: Wall[], decay: number, source: number): Particular {
  if (!source && walls.every(({ data }) => !data)) return () => 0;
  if (decay) {
    const [k, level] = [Math.sqrt(decay), source / decay];
    const far = Math.exp(-k);
    const [a, b] = fitted(
      walls,
      ends(level, 0, level, 0),
      ends(1, -k, far, -k * far),
      ends(far, k * far, 1, k),
    );
    return (x) => level + a * Math.exp(-k * x) + b * Math.exp(k * (x - 1));
  }
  if (walls.every(({ biot }) => !biot)) {
    const inflow = walls[0].data + walls[1].data;
    return (x, time) => (inflow + source) * time + (inflow * x * x) / 2 - walls[0].data * x;
  }
  const [a, b] = fitted(walls, ends(0, 0, -source / 2, -source), ends(1, 0, 1, 0), ends(0, 1, 1, 1));
  return (x) => a + b * x - (source * x * x) / 2;
}

function reactingSlab(
  random: Random,
  walls: Wall[],
  times: Line["times"],
  decay: number,
  source: number,
): Line {
  const start = drawStartOrQuench(random, walls);
  const biots = walls.map(({ biot }) => biot);
  const modes = slabModes(biots, times[0]).map((mode) => ({ ...mode, rate: mode.rate + decay }));
  return {
    times,
    landmarks: start.breaks,
    thinnest: Math.abs(decay) ** -0.5,
    initial: start.formula,
    terms: (f) => [...f.transport(0, decay), ...(source ? [f.source(source)] : [])],
    faces: (f) => walls.map((wall) => wallText(wall, f)),
    solution: relaxation(start, settled(walls, decay, source), modes),
  };
}

const drawWalls = (random: Random, isHomogeneous: boolean): Wall[] =>
  [0, 1].map(() => drawWall(random, isHomogeneous));

export function slab(random: Random): Line {
  const source = random.chance(0.25) ? random.between(-3, 8) : 0;
  return reactingSlab(random, drawWalls(random, false), drawTimes(random, 2e-3, 3), 0, source);
}

/** With no data on its faces, so that it can be a factor of a product. */
export function homogeneousSlab(random: Random): Line {
  return reactingSlab(random, drawWalls(random, true), drawTimes(random, 0.01, 0.15), 0, 0);
}

export function reaction(random: Random): Line {
  const times = drawTimes(random, 5e-3, 1);
  if (random.chance(0.35))
    return reactingSlab(random, drawWalls(random, true), times, -random.between(0.3, 4) / times[1], 0);
  const decay = random.spread(0.5, 50);
  return reactingSlab(
    random,
    drawWalls(random, false),
    times,
    decay,
    random.pick(0, decay * random.between(0, 2)),
  );
}

/** Thin because little time has passed, or because a fast reaction consumes what comes in. */
export function layer(random: Random): Line {
  const walls = [{ biot: random.pick(Infinity, random.spread(30, 1000)), data: 2 }, drawWall(random, false)];
  if (random.chance(0.5)) walls.reverse();
  return random.chance(0.5)
    ? reactingSlab(random, walls, drawTimes(random, 1e-4, 2e-3), 0, 0)
    : reactingSlab(random, walls, drawTimes(random, 5e-4, 0.1), random.spread(300, 1e5), 0);
}

/** Past the joint, conductivity and capacity are other than 1. The modes are counted by Prüfer's angle. */
function jointModes(
  walls: Wall[],
  joint: number,
  conductivity: number,
  capacity: number,
  earliest: number,
): Mode[] {
  const slowness = Math.sqrt(capacity / conductivity);
  const effusivity = conductivity * slowness;
  const lag = (k: number): number => Math.atan2(walls[0].biot, k);
  const pastJoint = (k: number): number => {
    const angle = k * joint - lag(k);
    const turns = Math.PI * Math.round(angle / Math.PI);
    return turns + Math.atan(Math.tan(angle - turns) / effusivity);
  };
  const excess = (k: number): number =>
    pastJoint(k) + k * slowness * (1 - joint) - Math.atan2(walls[1].biot, k * slowness);
  const depth = joint + slowness * (1 - joint);
  return Array.from({ length: Math.ceil((lastWavenumber(earliest) * depth) / Math.PI) + 2 }, (_, n) => {
    const k = root((guess) => excess(guess) - n * Math.PI, 0, ((n + 3) * Math.PI) / depth);
    const [before, after] = [k * joint - lag(k), pastJoint(k)];
    const height = Math.hypot(Math.cos(before), Math.sin(before) / effusivity);
    const shape = (x: number): number =>
      x < joint ? Math.cos(k * x - lag(k)) : height * Math.cos(after + k * slowness * (x - joint));
    return { wavenumber: k * Math.max(1, slowness), rate: k * k, shape };
  });
}

export function materials(random: Random): Line {
  const [joint, conductivity] = [random.between(0.15, 0.85), random.spread(0.03, 30)];
  const capacity = random.pick(1, random.spread(0.3, 3));
  const walls = drawWalls(random, false);
  if (walls.every(({ biot }) => !biot)) walls[0].biot = Infinity;
  const [start, times] = [drawStartOrQuench(random, walls), drawTimes(random, 0.01, 2)];
  const resistance = (x: number): number => (x < joint ? x : joint + (x - joint) / conductivity);
  const [a, b] = fitted(
    walls,
    ends(0, 0, 0, 0),
    ends(1, 0, 1, 0),
    ends(0, 1, resistance(1), 1 / conductivity),
  );
  const breaks = [...start.breaks, joint];
  const modes = jointModes(walls, joint, conductivity, capacity, times[0]);
  return {
    times,
    landmarks: breaks,
    thinnest: Math.sqrt((times[0] * conductivity) / capacity),
    initial: start.formula,
    equation: (f) => {
      const sided = (before: number, after: number): string =>
        `if(${f.axis} < ${f.place(joint)}, ${before}, ${after})`;
      const flux = `${sided(f.diffusivity, f.diffusivity * conductivity)}*${f.gradient}`;
      return `${capacity === 1 ? "" : `${sided(1, capacity)}*`}${f.unknown}_t = (${flux})_${f.axis}`;
    },
    faces: (f) => walls.map((wall) => wallText(wall, f)),
    solution: relaxation(
      { value: start.value, breaks },
      (x) => a + b * resistance(x),
      modes,
      (x) => (x < joint ? 1 : capacity),
    ),
  };
}
