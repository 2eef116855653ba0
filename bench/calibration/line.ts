// A family draws a problem for w on [0, 1] with a diffusivity of 1. A frame gives it names and units.
import type { Curve } from "./numerics.js";
import type { Random } from "./random.js";

/** A number as a factor or a term in a formula. */
export const text = (value: number): string => (value < 0 ? `(${value})` : `${value}`);

export class Frame {
  constructor(
    readonly unknown: string,
    readonly offset: number,
    readonly amplitude: number,
    readonly axis: string,
    readonly origin: number,
    readonly length: number,
    readonly duration: number,
  ) {}

  get diffusivity(): number {
    return this.length ** 2 / this.duration;
  }

  /** The formulas for the line's own coordinate, time and unknown. */
  get x(): string {
    const shifted = this.origin ? `(${this.axis} - ${text(this.origin)})` : this.axis;
    return this.length === 1 ? shifted : `(${shifted}/${this.length})`;
  }

  get t(): string {
    return this.duration === 1 ? "t" : `(t/${this.duration})`;
  }

  get w(): string {
    return this.amplitude === 1 ? this.excess : `(${this.excess}/${this.amplitude})`;
  }

  get excess(): string {
    return this.offset ? `(${this.unknown} - ${text(this.offset)})` : this.unknown;
  }

  get gradient(): string {
    return `${this.unknown}_${this.axis}`;
  }

  place(x: number): number {
    return this.origin + this.length * x;
  }

  /** The unknown's value where w has the given one. */
  level(w: number | string): string {
    if (typeof w === "number") return text(this.offset + this.amplitude * w);
    const scaled = this.amplitude === 1 ? w : `${this.amplitude}*(${w})`;
    return this.offset ? `${this.offset} + ${scaled}` : scaled;
  }

  /** The term that adds `rate` to w_t. */
  source(rate: string | number): string {
    return `${this.amplitude / this.duration}*(${rate})`;
  }

  /** The terms of w_t = ... - speed w_x - decay w. */
  transport(speed: number, decay: number): string[] {
    return [
      ...(speed ? [`${text((-speed * this.length) / this.duration)}*${this.gradient}`] : []),
      ...(decay ? [`${text(-decay / this.duration)}*${this.excess}`] : []),
    ];
  }
}

export interface Line {
  /** 1 along a cylinder's radius, 2 along a sphere's. */
  power?: number;
  /** Answers may be asked for between these times. */
  times: [earliest: number, end: number];
  /** Places inside where probes are hardest: jumps, interfaces, fronts. */
  landmarks: number[];
  /** The thinnest layer, where diffusion alone does not tell it. */
  thinnest?: number;
  /** Whether it is posed for w itself, with no offset. */
  isAbsolute?: boolean;
  initial: (frame: Frame) => string;
  /** Beside diffusion. */
  terms?: (frame: Frame) => string[];
  /** In place of diffusion and the terms. */
  equation?: (frame: Frame) => string;
  faces: (frame: Frame) => (string | undefined)[];
  solution: (time: number) => Curve;
}

/** A face at which w = data if `biot` is infinite, w_n = data if it is 0, and else w_n = biot (data - w). */
export interface Wall {
  biot: number;
  data: number;
}

export function drawWall(random: Random, isHomogeneous: boolean): Wall {
  const biot = random.pick(Infinity, Infinity, 0, random.spread(0.1, 100));
  return { biot, data: isHomogeneous || random.chance(0.35) ? 0 : random.between(-1, 2) };
}

export function wallText({ biot, data }: Wall, frame: Frame): string {
  const { unknown, amplitude, length } = frame;
  if (biot === Infinity) return `${unknown} = ${frame.level(data)}`;
  if (biot === 0) return `${unknown}_n = ${(data * amplitude) / length}`;
  return `${unknown}_n = ${biot / length}*(${frame.level(data)} - ${unknown})`;
}

/** A curve's value and outward slope, at each end. */
export type Ends = [value: number, slope: number][];

/** The multiples of two free solutions that make a third meet the walls. */
export function fitted(walls: Wall[], forced: Ends, first: Ends, second: Ends): [number, number] {
  const side = (ends: Ends): number[] =>
    walls.map(({ biot }, i) => (biot === Infinity ? ends[i][0] : ends[i][1] + biot * ends[i][0]));
  const [a, b, f] = [side(first), side(second), side(forced)];
  const wanted = walls.map(({ biot, data }, i) => (biot === Infinity || !biot ? data : biot * data) - f[i]);
  const determinant = a[0] * b[1] - a[1] * b[0];
  return [
    (wanted[0] * b[1] - wanted[1] * b[0]) / determinant,
    (a[0] * wanted[1] - a[1] * wanted[0]) / determinant,
  ];
}

/** A last time in the given range, and a first that may be much earlier. */
export function drawTimes(random: Random, least: number, most: number): Line["times"] {
  const end = random.spread(least, most);
  return [Math.max(end * random.pick(0.03, 0.2, 0.5), least / 2), end];
}
