import type { Result } from "../study/result.js";
import { csvTable } from "./tables/csv.js";
import { latexTables } from "./tables/latex.js";
import { markdownReport } from "./tables/markdown.js";
import { textReport } from "./tables/text.js";

export const TABLE_FORMATS = ["csv", "markdown", "latex", "text"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

const WRITERS = { csv: csvTable, markdown: markdownReport, latex: latexTables, text: textReport };

export function renderTable(result: Result, format: TableFormat): string {
  return WRITERS[format](result);
}
