import { extent, maxIndex, range } from "d3-array";
import type { Field } from "../norms/series.js";
import { formatValue } from "./format.js";

export interface Axis {
  name: string;
  nodes: Float64Array;
}

/** One unknown at one time, with the first axis the slow index. */
export interface Section {
  t: number;
  unknown: string;
  axes: Axis[];
  values: Float64Array;
  /** Of a plane through a box: where it cuts, as in `z = 0.5`. */
  cut?: string;
}

/** A middle plane that shows less of the field's spread than this is given up for a livelier one. */
const ENOUGH_TO_SEE = 0.2;

export function axesOf(field: Field): Axis[] {
  return Object.entries(field.axes).map(([name, nodes]) => ({ name, nodes }));
}

export function sectionsOf(field: Field): Section[] {
  const { t, unknowns = ["u"], others = [] } = field;
  const axes = axesOf(field);
  return [field.values, ...others].map((values, i) => ({ t, unknown: unknowns[i], axes, values }));
}

export function rangeOf(values: Iterable<number>): [number, number] {
  const [low = 0, high = 0] = extent(values);
  return [low, high];
}

/** The plane through a box across axis `normal`, at node `at`. */
export function slice(box: Section, normal: number, at: number): Section {
  const { axes } = box;
  const strides = [axes[1].nodes.length * axes[2].nodes.length, axes[2].nodes.length, 1];
  const [a, b] = [0, 1, 2].filter((axis) => axis !== normal);
  const count = axes[b].nodes.length;
  const values = new Float64Array(axes[a].nodes.length * count).map(
    (_, n) =>
      box.values[at * strides[normal] + Math.floor(n / count) * strides[a] + (n % count) * strides[b]],
  );
  const cut = `${axes[normal].name} = ${formatValue(axes[normal].nodes[at], 4)}`;
  return { ...box, axes: [axes[a], axes[b]], values, cut };
}

function variation({ values }: Section): number {
  const [low, high] = rangeOf(values);
  return high - low;
}

/** The middle node, unless symmetry leaves little to see there: then the one where the solution varies most. */
export function whereToSlice(box: Section, normal: number): number {
  const { length } = box.axes[normal].nodes;
  const seen = (at: number): number => variation(slice(box, normal, at));
  const middle = Math.floor(length / 2);
  return seen(middle) >= ENOUGH_TO_SEE * variation(box) ? middle : maxIndex(range(length), seen);
}

/** Boxes become planes, all at the cut that suits the last. Lines and planes stay as they are. */
export function flattened(times: Section[]): Section[] {
  const last = times[times.length - 1];
  if (last.axes.length < 3) return times;
  const at = whereToSlice(last, 2);
  return times.map((box) => slice(box, 2, at));
}

export function titleOf({ unknown, cut, t }: Section): string {
  return `${unknown} at ${cut ? `${cut}, ` : ""}t = ${formatValue(t, 6)}`;
}
