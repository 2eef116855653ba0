import * as Plot from "@observablehq/plot";
import { extent, greatest } from "d3-array";
import type { Norm } from "../../spec/schema.js";
import type { Result, Run, SchemeResult } from "../../study/result.js";
import { formatValue, NORM_NAMES, NORMS } from "../format.js";
import { type Figure, MUTED, type Panel, styleOf } from "./figure.js";
import { type Line, linePanel, type Point, valuesOf } from "./panel.js";
import { levelScale, logScale } from "./scales.js";

/** A scheme to draw. Those of one figure may come from several jobs. */
export type Series = SchemeResult & { estimated: boolean };

type Curve = Line & { scheme: Series };

export function seriesOf(result: Result, prefix = ""): Series[] {
  const estimated = result.reference === "successive-levels";
  return result.schemes.map((scheme) => ({ ...scheme, name: prefix + scheme.name, estimated }));
}

/** A log axis has no place for an error of 0. */
function curves(series: Series[], norm: Norm, size: (run: Run, scheme: Series) => number): Curve[] {
  return series
    .map((scheme, i) => {
      const points = scheme.runs
        .map((run): Point => [size(run, scheme), run.errors?.[norm] ?? 0])
        .filter(([x, error]) => x > 0 && error > 0);
      return { scheme, style: styleOf(i), points, marked: points };
    })
    .filter(({ points }) => points.length > 0);
}

function hasErrors({ runs }: Series, norm: Norm): boolean {
  return runs.some((run) => (run.errors?.[norm] ?? 0) > 0);
}

function figure(title: string, series: Series[], panels: Panel[]): Figure {
  const errors = series.flatMap(({ runs }) => runs.flatMap((run) => NORMS.map((norm) => run.errors?.[norm])));
  if (panels.length === 0) {
    const why = errors.includes(0)
      ? "Every error is exactly 0, which a logarithmic axis cannot show."
      : "There are no errors to plot. Give an exact solution, or several levels to compare.";
    return { title, panels, notes: [why] };
  }
  const estimated = series.filter((scheme) => scheme.estimated).length;
  const legend = series.map((scheme, i) => {
    const drawn = NORMS.some((norm) => hasErrors(scheme, norm));
    const remark = drawn
      ? scheme.estimated && estimated < series.length
        ? " (estimated)"
        : ""
      : " (nothing to show)";
    return { name: scheme.name + remark, style: styleOf(i), marked: true };
  });
  const notes = [
    ...(estimated > 0 ? ["With no exact solution, errors are estimates from successive levels."] : []),
    ...(errors.includes(0) ? ["Errors of exactly 0 are left out."] : []),
  ];
  return { title, panels, legend, notes };
}

/** Adaptive steps that go with finer cells hardly grow in number, so there too the cells tell the levels apart. */
function goesByCells({ refines, runs }: Series): boolean {
  return refines === "space" || (refines === "both" && runs[0].tolerance !== undefined);
}

function levelSize(run: Run, scheme: Series): number {
  if (!goesByCells(scheme)) return run.steps;
  const { runs } = scheme;
  const growth = (axis: string): number => (runs.at(-1)?.cells[axis] ?? 1) / (runs[0].cells[axis] ?? 1);
  const axes = Object.keys(run.cells);
  return run.cells[greatest(axes, growth) ?? axes[0]];
}

/** A straight line for the highest expected order under all the curves, and one for the lowest over them. */
function referenceSlopes(lines: Curve[], norm: Norm): { order: number; under: boolean; points: Point[] }[] {
  const sloped = lines.filter(({ points }) => points[0][0] < points[points.length - 1][0]);
  if (sloped.length === 0) return [];
  const [first = 1, last = 1] = extent(valuesOf(sloped, 0));
  const from = first ** 0.55 * last ** 0.45;
  const near = sloped.flatMap(({ points }) => points.filter(([x], i) => (points[i + 1]?.[0] ?? x) > from));
  const orders = sloped.map(({ scheme }) => scheme.expectedOrders[norm]);
  return [...new Set([Math.max(...orders), Math.min(...orders)])].map((order, i) => {
    const heights = near.map(([x, error]) => error * (x / last) ** order);
    const height = i === 0 ? 0.45 * Math.min(...heights) : 1.8 * Math.max(...heights);
    return {
      order,
      under: i === 0,
      points: [from, last].map((x): Point => [x, height * (last / x) ** order]),
    };
  });
}

function convergencePanel(lines: Curve[], norm: Norm, xLabel: string): Panel {
  const slopes = referenceSlopes(lines, norm);
  const guides = slopes.flatMap(({ order, under, points: [a, b] }) => [
    Plot.line([a, b], { stroke: MUTED, strokeWidth: 1 }),
    Plot.text([[Math.sqrt(a[0] * b[0]), Math.sqrt(a[1]) * Math.sqrt(b[1])]], {
      text: () => `order ${formatValue(order, 3)}`,
      ...{ fill: MUTED, fontSize: 11 },
      ...(under ? { textAnchor: "end", dx: -3, dy: 8 } : { textAnchor: "start", dx: 3, dy: -8 }),
    }),
  ]);
  const y = logScale(
    [...valuesOf(lines, 1), ...slopes.flatMap(({ points }) => points.map((point) => point[1]))].filter(
      Boolean,
    ),
  );
  return linePanel(
    { title: errorTitle(lines, norm), xLabel, x: levelScale(valuesOf(lines, 0)), y },
    lines,
    guides,
  );
}

function errorTitle(lines: Curve[], norm: Norm): string {
  const kind = lines.every(({ scheme }) => scheme.estimated) ? "Estimated error" : "Error";
  return `${kind} in ${NORM_NAMES[norm].tex.replace("l", "ℓ")} (${norm})`;
}

/** The paper's four norms, and those at the end time where some scheme has no others. */
export function convergenceFigure(series: Series[]): Figure {
  const endOnly = series.some((scheme) => hasErrors(scheme, "finalH") && !hasErrors(scheme, "linfH"));
  const panels = (endOnly ? NORMS : NORMS.slice(0, 4)).flatMap((norm) =>
    [false, true].flatMap((inSpace) => {
      const lines = curves(series, norm, levelSize).filter(({ scheme }) => goesByCells(scheme) === inSpace);
      const withSpace = lines.every(({ scheme }) => scheme.refines === "both")
        ? ", cells refined with them"
        : "";
      return lines.length > 0
        ? [convergencePanel(lines, norm, inSpace ? "Cells" : `Steps N${withSpace}`)]
        : [];
    }),
  );
  return figure("Convergence", series, panels);
}

/** Time depends on the machine and its load, so a count that does not stands beside it. */
const COSTS: Record<string, (run: Run) => number> = {
  "Compute time (s)": (run) => run.work.seconds,
  "Cells × steps tried": (run) =>
    Object.values(run.cells).reduce((count, cells) => count * cells, run.steps + run.work.rejectedSteps),
};

export function workPrecisionFigure(series: Series[]): Figure {
  const count = (norm: Norm): number => series.filter((scheme) => hasErrors(scheme, norm)).length;
  const norm = count("finalH") > count("linfH") ? "finalH" : "linfH";
  const panels = Object.entries(COSTS).flatMap(([xLabel, cost]) => {
    const lines = curves(series, norm, cost);
    const [x, y] = [logScale(valuesOf(lines, 0), { count: 5 }), logScale(valuesOf(lines, 1))];
    return lines.length > 0 ? [linePanel({ title: errorTitle(lines, norm), xLabel, x, y }, lines)] : [];
  });
  const drawn = figure("Work against precision", series, panels);
  const brief = panels.length > 0 && series.some(({ runs }) => runs.some((run) => run.work.seconds < 0.05));
  return brief
    ? {
        ...drawn,
        notes: [...(drawn.notes ?? []), "Times under 0.05 s are much disturbed by warm-up and load."],
      }
    : drawn;
}
