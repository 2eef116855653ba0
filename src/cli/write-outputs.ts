import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { FIELD_FORMATS, renderField } from "../report/field.js";
import { historyJson } from "../report/history.js";
import { renderPlot } from "../report/plot.js";
import { PLOT_NAMES } from "../report/plot-names.js";
import { renderTable, reportSourceOf, TABLE_FORMATS } from "../report/table.js";
import { fieldFor } from "../report/unknowns.js";
import type { runStudy } from "../study/run.js";

const TABLE_FILES = {
  csv: "result.csv",
  markdown: "result.md",
  latex: "result.tex",
  text: "result.txt",
  "answer-csv": "answer.csv",
};

/** Files are named by number, as the routes are, so a scheme's name never becomes a path. */
export function writeOutputs(folder: string, study: ReturnType<typeof runStudy>): number {
  const { spec, result, outputs } = study;
  let count = 0;
  const write = (name: string, data: string | Uint8Array): void => {
    writeFileSync(join(folder, name), data);
    count++;
  };
  write("spec.json", `${JSON.stringify(spec, null, 2)}\n`);
  write("result.json", `${JSON.stringify(result, null, 2)}\n`);
  for (const format of TABLE_FORMATS)
    write(TABLE_FILES[format], renderTable(result, format, reportSourceOf(study)));

  for (const { scheme, level, history, fields } of outputs) {
    write(`scheme-${scheme}-run-${level}-history.json`, JSON.stringify(historyJson(history)));
    for (const [index, field] of fields.entries()) {
      // The end time has the plain name. The rest are numbered, which ParaView reads as a series.
      const name = `scheme-${scheme}-solution${index === fields.length - 1 ? "" : `-${index}`}`;
      for (const format of FIELD_FORMATS) write(`${name}.${format}`, renderField(field, format));
      // These formats hold one unknown, so each after the first gets a file, numbered by its place in the system.
      for (const [place, unknown] of [...(field.unknowns ?? []).entries()].slice(1)) {
        for (const format of ["json", "npy"] as const) {
          write(`${name}-unknown-${place}.${format}`, renderField(fieldFor(field, unknown), format));
        }
      }
    }
  }

  const finest = outputs.filter(({ fields }) => fields.length > 0).sort((a, b) => a.scheme - b.scheme);
  const source = {
    spec,
    result,
    histories: finest.map((run) => run.history),
    fields: finest.map((run) => run.fields),
  };
  for (const name of PLOT_NAMES) write(`${name}.svg`, renderPlot(name, source));
  return count;
}
