import { range } from "d3-array";
import type { Field } from "../norms/series.js";
import type { Film } from "./film-schema.js";
import { spread } from "./format.js";
import { flattened, rangeOf, type Section, sectionsOf } from "./section.js";

/** About what a screen shows of a line, and of each side of a plane. */
const MOST_NODES = [1025, 193];
const LEVELS = 2 ** 16 - 1;

function frameOf({ t, axes, values }: Section, [rows, columns = [0]]: number[][]): Film["frames"][number] {
  const [min, max] = rangeOf(values);
  const stride = axes[1]?.nodes.length ?? 1;
  const bytes = Buffer.alloc(2 * rows.length * columns.length);
  let offset = 0;
  for (const i of rows) {
    for (const j of columns) {
      offset = bytes.writeUInt16LE(
        Math.round((LEVELS * (values[i * stride + j] - min)) / (max - min)) || 0,
        offset,
      );
    }
  }
  return { t, min, max, levels: bytes.toString("base64") };
}

/** The first unknown of these fields, small enough to send to a browser and play. */
export function filmOf(fields: Field[]): Film {
  const sections = flattened(fields.map((field) => sectionsOf(field)[0]));
  const [{ unknown, axes, cut }] = sections;
  const kept = axes.map(({ nodes }) => spread(range(nodes.length), MOST_NODES[axes.length - 1]));
  return {
    unknown,
    axes: Object.fromEntries(axes.map(({ name, nodes }, a) => [name, kept[a].map((i) => nodes[i])])),
    cut,
    frames: sections.map((section) => frameOf(section, kept)),
  };
}
