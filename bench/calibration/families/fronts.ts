// Travelling waves of the form (1 + exp(steepness (x - from - speed t)))^-power, with their own values on the faces.
import type { Frame, Line } from "../line.js";
import { text } from "../line.js";
import type { Random } from "../random.js";

interface Wave {
  steepness: number;
  speed: number;
  power: number;
}

function front(
  random: Random,
  { steepness, speed, power }: Wave,
  rest: Pick<Line, "terms" | "equation">,
): Line {
  const journey = Math.sign(speed) * Math.min(random.between(0.1, 0.6), 25 / steepness);
  const [from, end] = [0.5 - journey / 2, journey / speed];
  const formula = (x: string, t: string): string =>
    `1/(1 + exp(${steepness}*(${x} - ${from} - ${text(speed)}*${t})))${power > 1 ? `^${power}` : ""}`;
  return {
    ...rest,
    times: [end / 5, end],
    landmarks: [from + journey],
    thinnest: 1 / steepness,
    initial: (f) => formula(f.x, "0"),
    faces: (f) => ["0", "1"].map((x) => `${f.unknown} = ${f.level(formula(x, f.t))}`),
    solution: (time) => (x) => (1 + Math.exp(steepness * (x - from - speed * time))) ** -power,
  };
}

/** Ablowitz and Zeppetella (1979). Errors ahead of it grow, so it is kept broad. */
export function fisher(random: Random): Line {
  const steepness = random.spread(4, 20);
  const terms = (f: Frame): string[] => [f.source(`${6 * steepness ** 2}*${f.w}*(1 - ${f.w})`)];
  return front(random, { steepness, speed: 5 * steepness, power: 2 }, { terms });
}

export function nagumo(random: Random): Line {
  const steepness = random.spread(8, 150);
  const threshold = random.pick(random.between(0.1, 0.4), random.between(0.6, 0.9));
  const terms = (f: Frame): string[] => [
    f.source(`${2 * steepness ** 2}*${f.w}*(1 - ${f.w})*(${f.w} - ${threshold})`),
  ];
  return front(random, { steepness, speed: steepness * (1 - 2 * threshold), power: 1 }, { terms });
}

export function burgers(random: Random): Line {
  const steepness = random.spread(8, 200);
  const isConservative = random.chance(0.5);
  const terms = (f: Frame): string[] => {
    const speed = (steepness * f.length) / f.duration;
    return [
      isConservative
        ? `(-${speed * f.amplitude})*(${f.w}^2)_${f.axis}`
        : `(-${2 * speed})*${f.w}*${f.gradient}`,
    ];
  };
  return front(random, { steepness, speed: steepness, power: 1 }, { terms });
}
