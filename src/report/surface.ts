import { bisectRight } from "d3-array";
import { radiusAmong } from "../spec/radius.js";
import type { Axis, Section } from "./section.js";

interface Side {
  name: string;
  ends: [number, number];
}

/** Values over a rectangle, to be drawn as a map. */
export interface Surface {
  across: Side;
  up: Side;
  /** Height over width. By default it is true to scale. */
  aspect?: number;
  /** Values at the centres of pixels, from the top row down. NaN outside the body. */
  sample: (columns: number, rows: number) => Float64Array;
}

/** A place between two nodes, which need not be evenly spaced. `share` is NaN past the ends. */
interface Place {
  index: number;
  share: number;
}

function locate(nodes: Float64Array, at: number): Place {
  const last = nodes.length - 1;
  if (at < nodes[0] || at > nodes[last]) return { index: 0, share: Number.NaN };
  const index = Math.min(last - 1, bisectRight(nodes, at) - 1);
  return { index, share: (at - nodes[index]) / (nodes[index + 1] - nodes[index]) };
}

function between(values: Float64Array, start: number, { index, share }: Place): number {
  return values[start + index] * (1 - share) + values[start + index + 1] * share;
}

function centres([from, to]: [number, number], count: number): number[] {
  return Array.from({ length: count }, (_, i) => from + ((i + 0.5) / count) * (to - from));
}

function sideOf({ name, nodes }: Axis, mirrored = false): Side {
  const end = nodes[nodes.length - 1];
  return { name, ends: [mirrored ? -end : nodes[0], end] };
}

/** A line's values at these places. */
export function profile({ axes, values }: Section, places: number[]): number[] {
  return places.map((at) => between(values, 0, locate(axes[0].nodes, at)));
}

/** Bilinear between nodes. With the index of a `radius` it is a cut along a cylinder's axis, and shows both sides. */
function plane([first, second]: Axis[], values: Float64Array, radius?: number): Surface {
  const [across, up] = [sideOf(first, radius === 0), sideOf(second, radius === 1)];
  const stride = second.nodes.length;
  const sample = (columns: number, rows: number): Float64Array => {
    const xs = centres(across.ends, columns).map((x) => locate(first.nodes, radius === 0 ? Math.abs(x) : x));
    const ys = centres(up.ends, rows)
      .reverse()
      .map((y) => locate(second.nodes, radius === 1 ? Math.abs(y) : y));
    const pixels = new Float64Array(columns * rows);
    let n = 0;
    for (const y of ys) {
      for (const { index, share } of xs) {
        pixels[n++] =
          between(values, index * stride, y) * (1 - share) + between(values, (index + 1) * stride, y) * share;
      }
    }
    return pixels;
  };
  return { across, up, sample };
}

/** A cut through the middle of a sphere, or across a cylinder. */
function disc({ axes: [radius], values }: Section): Surface {
  const side = sideOf(radius, true);
  const sample = (columns: number, rows: number): Float64Array => {
    const [xs, ys] = [centres(side.ends, columns), centres(side.ends, rows)];
    return new Float64Array(columns * rows).map((_, n) => {
      const [x, y] = [xs[n % columns], ys[Math.floor(n / columns)]];
      return between(values, 0, locate(radius.nodes, Math.sqrt(x * x + y * y)));
    });
  };
  return { across: side, up: side, sample };
}

export function isRadial(coordinates: string | undefined): boolean {
  return coordinates === "cylindrical" || coordinates === "spherical";
}

/** The body as it looks: of a plane, or of a radial line. */
export function bodyOf(section: Section, radial: boolean): Surface {
  const { axes, values } = section;
  if (axes.length === 1) return disc(section);
  return plane(axes, values, radial ? radiusAmong(axes.map(({ name }) => name)) : undefined);
}

/** Lines at two or more times, with time across. */
export function spaceTime(lines: Section[]): Surface {
  const [axis] = lines[0].axes;
  const values = new Float64Array(lines.length * axis.nodes.length);
  for (const [i, line] of lines.entries()) values.set(line.values, i * axis.nodes.length);
  const time = { name: "Time t", nodes: Float64Array.from(lines, ({ t }) => t) };
  return { ...plane([time, axis], values), aspect: 0.7 };
}

/** True to scale, unless that would leave a sliver. */
export function aspectOf({ across, up, aspect }: Surface): number {
  const length = ({ ends }: Side): number => ends[1] - ends[0];
  return aspect ?? Math.min(2, Math.max(1 / 3, length(up) / length(across)));
}
