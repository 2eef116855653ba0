import type { Field, History } from "../norms/series.js";
import type { FullSpec } from "../spec/schema.js";
import type { Result } from "../study/result.js";

// Apart from plot.ts, so that naming a plot does not load the plotting library.

export const PLOT_NAMES = [
  "convergence",
  "history",
  "steps",
  "work-precision",
  "solution",
  "space-time",
  "values",
] as const;
export type PlotName = (typeof PLOT_NAMES)[number];

export interface PlotSource {
  spec: FullSpec;
  result: Result;
  /** By scheme, of its finest run. */
  histories: History[];
  /** By scheme, of its finest run: the output times ascending, the end time last. */
  fields: Field[][];
}

/** What a plot reads beside the spec and the result. The rest may be left empty. */
export const PLOT_NEEDS: Record<PlotName, "result" | "histories" | "fields"> = {
  convergence: "result",
  history: "histories",
  steps: "histories",
  "work-precision": "result",
  solution: "fields",
  "space-time": "fields",
  values: "result",
};
