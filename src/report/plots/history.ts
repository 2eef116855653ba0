import * as Plot from "@observablehq/plot";
import { extent, max, min } from "d3-array";
import type { History } from "../../norms/series.js";
import { R0, R1 } from "../../solver/time/ratios.js";
import type { Result } from "../../study/result.js";
import { formatValue } from "../format.js";
import { type Figure, MUTED, type Panel, styleOf } from "./figure.js";
import { type Line, linePanel, pointsOf, valuesOf } from "./panel.js";
import { linearScale, logScale, type Scale } from "./scales.js";

type Column = Exclude<keyof History, "byUnknown">;

/** A history as it is stored, or as it comes over HTTP. */
export type Columns = Record<Column, ArrayLike<number> | null> & { t: ArrayLike<number> };

/** Up to this many steps, each gets a symbol. */
const FEW_STEPS = 64;

function linesOf(histories: Columns[], column: Column): Line[] {
  return histories.map((history, i) => {
    const values = history[column];
    return { points: values ? pointsOf(history.t, values) : [], style: styleOf(i) };
  });
}

function above(lines: Line[], floor: number): Line[] {
  return lines.map((line) => ({ ...line, points: line.points.filter(([, y]) => y > floor) }));
}

function timeScale(histories: Columns[]): Scale {
  return linearScale([0, ...histories.map(({ t }) => t[t.length - 1])], { round: false });
}

function normPanel(title: string, lines: Line[], x: Scale): Panel {
  const [least = 0, most = 0] = extent(valuesOf(lines, 1));
  const start = min(lines, ({ points }) => points[0][1]) ?? 0;
  // Growth by orders of magnitude would flatten every other curve on a linear axis.
  const log = least > 1e-30 * start && start > 0 && most > 1e3 * start;
  return linePanel(
    { title, xLabel: "Time t", x, y: log ? logScale([least, most]) : linearScale([least, most]) },
    lines,
  );
}

function errorPanel(title: string, all: Line[], x: Scale): Panel[] {
  // Errors rise from round-off over the first tiny steps. Showing that would squeeze the rest into a band.
  const settled = above(all, 0).flatMap(({ points }) => points.filter(([t]) => t >= x.domain[1] / 50));
  const lines = above(all, (min(settled, ([, error]) => error) ?? 0) / 10);
  const errors = valuesOf(lines, 1);
  return errors.length > 0 ? [linePanel({ title, xLabel: "Time t", x, y: logScale(errors) }, lines)] : [];
}

const NO_HISTORY = { panels: [], notes: ["This job kept no history."] };

export function historyFigure(result: Result, histories: Columns[]): Figure {
  const title = "Norms and errors against time";
  if (histories.length === 0) return { title, ...NO_HISTORY };
  const x = timeScale(histories);
  const errors = [
    ...errorPanel("L^{2} error", linesOf(histories, "errorH"), x),
    ...errorPanel("H^{1} error", linesOf(histories, "errorV"), x),
  ];
  const why = histories[0].errorH
    ? "Every error is exactly 0."
    : "Errors against time need an exact solution.";
  return {
    title,
    panels: [
      normPanel("L^{2} norm of the solution", linesOf(histories, "normH"), x),
      normPanel("H^{1} seminorm of the solution", linesOf(histories, "normV"), x),
      ...errors,
    ],
    legend: result.schemes.map(({ name, runs }, i) => ({
      name: `${name}, N = ${runs.at(-1)?.steps}`,
      style: styleOf(i),
    })),
    notes: errors.length > 0 ? [] : [why],
  };
}

function ratioPanel(lines: Line[], x: Scale): Panel {
  const ratios = valuesOf(lines, 1);
  const y = ratios.some((r) => r > 20)
    ? logScale([...ratios, 1, R1])
    : linearScale([0, 1.05 * (max([R1, ...ratios]) ?? R1)]);
  const guides = [R0, R1].flatMap((limit, i) => [
    Plot.ruleY([limit], { stroke: MUTED, strokeDasharray: "4 3" }),
    Plot.text([limit], {
      y: (value) => value,
      text: () => `R_{${i}}`,
      frameAnchor: "right",
      textAnchor: "start",
      dx: 3,
      fill: MUTED,
    }),
  ]);
  return linePanel({ title: "Step ratio r_{n} = k_{n} / k_{n−1}", xLabel: "Time t", x, y }, lines, guides);
}

export function stepsFigure(result: Result, histories: Columns[]): Figure {
  const title = "Step sizes and ratios";
  if (histories.length === 0) return { title, ...NO_HISTORY };
  const marked = histories.map(({ t }) => t.length <= FEW_STEPS + 1);
  const [sizes, ratios] = (["k", "r"] as const).map((column) =>
    above(linesOf(histories, column), 0).map((line, i) => ({
      ...line,
      marked: line.points.filter(
        ([, value], n) => marked[i] || (column === "r" && value >= R0 && n < FEW_STEPS),
      ),
    })),
  );
  // A geometric mesh spends most of its steps where a linear axis has no room for them.
  const crowded = histories.some(({ t }) => t[Math.ceil(t.length / 2)] < t[t.length - 1] / 1000);
  const linear = timeScale(histories);
  const end = linear.domain[1];
  // The margin keeps the first steps, which matter most here, off the border.
  const x: Scale = crowded
    ? logScale(valuesOf(sizes, 0), { count: 5 })
    : { ...linear, domain: [-0.03 * end, 1.03 * end] };
  return {
    title,
    panels: [
      linePanel({ title: "Step size k_{n}", xLabel: "Time t", x, y: logScale(valuesOf(sizes, 1)) }, sizes),
      ratioPanel(ratios, x),
    ],
    legend: result.schemes.map(({ name, runs }, i) => ({
      // From the result, because a thinned history may have left that step out.
      name: `${name}, largest ratio ${formatValue(runs.at(-1)?.mesh.rMax, 4)}`,
      style: styleOf(i),
      marked: marked[i],
    })),
    notes: [
      `The theorems need ratios below R0 = ${R0.toFixed(3)} or, in Theorem 3.2, below R1 = ${R1.toFixed(3)}.`,
    ],
  };
}
