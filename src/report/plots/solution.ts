import { extent, maxIndex, range } from "d3-array";
import type { Field } from "../../norms/series.js";
import type { Result } from "../../study/result.js";
import { AXES, formatValue } from "../format.js";
import { type Figure, styleOf } from "./figure.js";
import { heatMapPanel, type Plane } from "./heat-map.js";
import { linePanel, pointsOf } from "./panel.js";
import { linearScale } from "./scales.js";

type Drawing = Omit<Figure, "title">;

const MOST_CURVES = 7;
const MOST_MAPS = 6;

/** At most `count`, evenly spread, the first and the last among them. */
function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return range(count).map((i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}

function when({ t }: Field): string {
  return `t = ${formatValue(t, 6)}`;
}

function curves(title: string, named: { name: string; field: Field }[]): Drawing {
  const lines = named.map(({ field }, i) => ({
    points: pointsOf(field.axes.x, field.values),
    style: styleOf(i),
  }));
  const x = linearScale(
    named.flatMap(({ field }) => extent(field.axes.x) as number[]),
    { round: false },
  );
  const y = linearScale(named.flatMap(({ field }) => extent(field.values) as number[]));
  return {
    panels: [linePanel({ title, xLabel: "x", x, y }, lines)],
    legend: named.map(({ name }, i) => ({ name, style: styleOf(i) })),
  };
}

/** The plane across axis `normal` at node `at`. A two-dimensional field is its own plane across z. */
function slice(field: Field, normal: number, at: number): Plane {
  const axes = AXES.map((name) => ({ name, nodes: field.axes[name] ?? Float64Array.of(0) }));
  const strides = [axes[1].nodes.length * axes[2].nodes.length, axes[2].nodes.length, 1];
  const [a, b] = [0, 1, 2].filter((axis) => axis !== normal);
  const count = axes[b].nodes.length;
  const values = new Float64Array(axes[a].nodes.length * count).map(
    (_, n) =>
      field.values[at * strides[normal] + Math.floor(n / count) * strides[a] + (n % count) * strides[b]],
  );
  return { across: axes[a], up: axes[b], values };
}

function variation(values: Float64Array): number {
  const [low = 0, high = 0] = extent(values);
  return high - low;
}

/** Through the middle, unless symmetry leaves little to see there: then where the solution varies most. */
function slices(field: Field): Drawing {
  const enough = 0.2 * variation(field.values);
  const panels = [2, 1, 0].map((normal) => {
    const nodes = field.axes[AXES[normal]] ?? [];
    const seen = (at: number): number => variation(slice(field, normal, at).values);
    const middle = Math.floor(nodes.length / 2);
    const at = seen(middle) >= enough ? middle : maxIndex(range(nodes.length), seen);
    return heatMapPanel(
      `u at ${AXES[normal]} = ${formatValue(nodes[at], 4)}, ${when(field)}`,
      slice(field, normal, at),
      field.values,
    );
  });
  return { panels };
}

export function solutionFigure({ schemes }: Result, fields: Field[][]): Figure {
  const title = "Solution";
  const [times = []] = fields;
  const last = times.at(-1);
  if (!last) return { title, panels: [], notes: ["This job kept no solution."] };
  if (!last.axes.y && times.length === 1) {
    const named = fields.map(([field], i) => ({ name: schemes[i].name, field }));
    return { title, ...curves(`u at ${when(last)}`, named) };
  }

  const shown = last.axes.z ? [last] : spread(times, last.axes.y ? MOST_MAPS : MOST_CURVES);
  const part = shown.length < times.length ? `, at ${shown.length} of the ${times.length} output times` : "";
  const notes = [`The finest run of ${schemes[0].name}${part}.`];
  if (last.axes.z) return { title, notes, ...slices(last) };
  if (!last.axes.y)
    return {
      title,
      notes,
      ...curves(
        "u at the output times",
        shown.map((field) => ({ name: when(field), field })),
      ),
    };
  return {
    title,
    notes,
    panels: shown.map((field) => heatMapPanel(`u at ${when(field)}`, slice(field, 2, 0))),
  };
}
