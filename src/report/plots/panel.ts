import * as Plot from "@observablehq/plot";
import { CHAR_WIDTH, lineMarks, MUTED, type Panel, type Style } from "./figure.js";
import type { Scale } from "./scales.js";

export type Point = [x: number, y: number];

export interface Line {
  points: Point[];
  style: Style;
  /** The points that get a symbol. */
  marked?: Point[];
}

export interface Frame {
  title: string;
  xLabel: string;
  x: Scale;
  y: Scale;
}

export const MARGINS = { marginTop: 34, marginBottom: 48, marginRight: 22 };

export function labelWidth({ ticks, format }: Scale): number {
  return Math.ceil(
    CHAR_WIDTH * Math.max(0, ...ticks.map((tick) => format(tick).replace(/[\^{}]/g, "").length)),
  );
}

/** Scales, axes, a border and a title, for a plotting area of this width. */
export function frameOptions(
  { title, xLabel, x, y }: Frame,
  width: number,
): Plot.PlotOptions & { marks: Plot.Markish[] } {
  const stride = Math.ceil((x.ticks.length * (labelWidth(x) + 4)) / width);
  const axis = { label: null, tickSize: 4, tickPadding: 4 };
  return {
    ...MARGINS,
    x: { type: x.type, domain: x.domain },
    y: { type: y.type, domain: y.domain },
    marks: [
      Plot.axisX(x.ticks, { ...axis, text: (tick, i) => (i % stride === 0 ? x.format(tick) : "") }),
      Plot.axisY(y.ticks, { ...axis, text: (tick) => y.format(tick) }),
      Plot.frame({ stroke: MUTED }),
      Plot.text([title], { frameAnchor: "top-left", dy: -19, fontWeight: "bold" }),
      Plot.text([xLabel], { frameAnchor: "bottom", dy: 36 }),
    ],
  };
}

/** Keeps the least and the greatest value of each stretch, so that no spike is lost. */
function thin(points: Point[], stretches: number): Point[] {
  if (points.length <= 2 * stretches) return points;
  const kept = new Set([0, points.length - 1]);
  const length = Math.ceil(points.length / stretches);
  for (let start = 0; start < points.length; start += length) {
    let [least, most] = [start, start];
    for (let i = start; i < Math.min(start + length, points.length); i++) {
      if (points[i][1] < points[least][1]) least = i;
      if (points[i][1] > points[most][1]) most = i;
    }
    kept.add(least).add(most);
  }
  return [...kept].sort((a, b) => a - b).map((i) => points[i]);
}

export function linePanel(frame: Frame, lines: Line[], guides: Plot.Markish[] = []): Panel {
  return (width) => {
    const marginLeft = Math.max(56, labelWidth(frame.y) + 14);
    const options = frameOptions(frame, width - marginLeft - MARGINS.marginRight);
    const grid = { stroke: "#e6e8ec", strokeOpacity: 1 };
    return {
      ...options,
      marginLeft,
      height: Math.round(Math.min(340, Math.max(270, 0.74 * width))),
      marks: [
        Plot.gridX(frame.x.ticks, grid),
        Plot.gridY(frame.y.ticks, grid),
        options.marks,
        guides,
        lines.map(({ points, style, marked = [] }) =>
          lineMarks(thin(points, 600), style, points.length === 1 ? points : marked),
        ),
      ],
    };
  };
}

export function pointsOf(xs: ArrayLike<number>, ys: ArrayLike<number>): Point[] {
  return Array.from(xs, (x, i): Point => [x, ys[i]]);
}

export function valuesOf(lines: Line[], coordinate: 0 | 1): number[] {
  return lines.flatMap(({ points }) => points.map((point) => point[coordinate]));
}
