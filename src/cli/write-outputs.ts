import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { FIELD_FORMATS, renderField } from "../report/field.js";
import { historyJson } from "../report/history.js";
import { renderPlot } from "../report/plot.js";
import { PLOT_NAMES } from "../report/plot-names.js";
import { renderTable, TABLE_FORMATS } from "../report/table.js";
import type { runStudy } from "../study/run.js";

const EXTENSIONS = { csv: "csv", markdown: "md", latex: "tex", text: "txt" };

/** Files are named by number, as the routes are, so a scheme's name never becomes a path. */
export function writeOutputs(folder: string, { spec, result, outputs }: ReturnType<typeof runStudy>): number {
  let count = 0;
  const write = (name: string, data: string | Uint8Array): void => {
    writeFileSync(join(folder, name), data);
    count++;
  };
  write("spec.json", `${JSON.stringify(spec, null, 2)}\n`);
  write("result.json", `${JSON.stringify(result, null, 2)}\n`);
  for (const format of TABLE_FORMATS) write(`result.${EXTENSIONS[format]}`, renderTable(result, format));

  for (const { scheme, level, history, fields } of outputs) {
    write(`scheme-${scheme}-run-${level}-history.json`, JSON.stringify(historyJson(history)));
    for (const [index, field] of fields.entries()) {
      // The end time has the plain name. The rest are numbered, which ParaView reads as a series.
      const name = `scheme-${scheme}-solution${index === fields.length - 1 ? "" : `-${index}`}`;
      for (const format of FIELD_FORMATS) write(`${name}.${format}`, renderField(field, format));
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
