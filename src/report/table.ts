import type { Result } from "../study/result.js";
import type { runStudy } from "../study/run.js";
import type { ReportSource } from "./contents.js";
import { answerCsv, runsCsv } from "./tables/csv.js";
import { latexReport } from "./tables/latex.js";
import { markdownReport } from "./tables/markdown.js";
import { textReport } from "./tables/text.js";

export const TABLE_FORMATS = ["csv", "markdown", "latex", "text", "answer-csv"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

const WRITERS: Record<TableFormat, (result: Result, source: ReportSource) => string> = {
  csv: runsCsv,
  markdown: markdownReport,
  latex: latexReport,
  text: textReport,
  "answer-csv": answerCsv,
};

export function reportSourceOf({ spec, result, outputs }: ReturnType<typeof runStudy>): ReportSource {
  const finest = outputs.findLast(
    ({ scheme, fields }) => scheme === result.answer?.scheme && fields.length > 0,
  );
  return { spec, field: finest?.fields.at(-1) };
}

export function renderTable(result: Result, format: TableFormat, source: ReportSource = {}): string {
  return WRITERS[format](result, source);
}
