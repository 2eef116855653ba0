import { parseHTML } from "linkedom";
import type { PlotName, PlotSource } from "./plot-names.js";
import { convergenceFigure, seriesOf, workPrecisionFigure } from "./plots/convergence.js";
import { drawFigure, type Figure, PAGE_WIDTH } from "./plots/figure.js";
import { historyFigure, stepsFigure } from "./plots/history.js";
import { solutionFigure } from "./plots/solution.js";

const FIGURES: Record<PlotName, (source: PlotSource) => Figure> = {
  convergence: ({ result }) => convergenceFigure(seriesOf(result)),
  history: ({ result, histories }) => historyFigure(result, histories),
  steps: ({ result, histories }) => stepsFigure(result, histories),
  "work-precision": ({ result }) => workPrecisionFigure(seriesOf(result)),
  solution: ({ result, fields }) => solutionFigure(result, fields),
};

/** A standalone SVG document. */
export function renderPlot(name: PlotName, source: PlotSource): string {
  const figure = FIGURES[name](source);
  const title = source.spec.name ? `${figure.title}: ${source.spec.name}` : figure.title;
  const svg = drawFigure({ ...figure, title }, parseHTML("<html></html>").document, PAGE_WIDTH);
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg.outerHTML}\n`;
}
