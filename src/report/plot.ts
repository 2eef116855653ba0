import { parseHTML } from "linkedom";
import type { PlotName, PlotSource } from "./plot-names.js";
import { convergenceFigure, seriesOf, workPrecisionFigure } from "./plots/convergence.js";
import { drawFigure, type Figure, PAGE_WIDTH } from "./plots/figure.js";
import { historyFigure, stepsFigure } from "./plots/history.js";
import { solutionFigure, spaceTimeFigure } from "./plots/solution.js";
import { valuesFigure } from "./plots/values.js";
import { fieldFor, resultFor } from "./unknowns.js";

const FIGURES: Record<PlotName, (source: PlotSource) => Figure> = {
  convergence: ({ result }) => convergenceFigure(seriesOf(result)),
  history: ({ result, histories }) => historyFigure(result, histories),
  steps: ({ result, histories }) => stepsFigure(result, histories),
  "work-precision": ({ result }) => workPrecisionFigure(seriesOf(result)),
  solution: solutionFigure,
  "space-time": spaceTimeFigure,
  values: ({ result }) => valuesFigure(result.answer),
};

function sourceFor({ spec, result, histories, fields }: PlotSource, unknown: string): PlotSource {
  return {
    spec,
    result: resultFor(result, unknown),
    histories: histories.map((history) => ({ ...history, ...history.byUnknown?.[unknown] })),
    fields: fields.map((times) => times.map((field) => fieldFor(field, unknown))),
  };
}

/** A standalone SVG document. With no `unknown`, solutions and values are of all, and norms of the first. */
export function renderPlot(name: PlotName, source: PlotSource, unknown?: string): string {
  const figure = FIGURES[name](unknown === undefined ? source : sourceFor(source, unknown));
  const title = source.spec.name ? `${figure.title}: ${source.spec.name}` : figure.title;
  const svg = drawFigure({ ...figure, title }, parseHTML("<html></html>").document, PAGE_WIDTH);
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg.outerHTML}\n`;
}
