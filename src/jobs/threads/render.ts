import type { Field, History } from "../../norms/series.js";
import { type FieldFormat, renderField } from "../../report/field.js";
import { historyJson } from "../../report/history.js";
import type { PlotName } from "../../report/plot-names.js";
import { renderTable, type TableFormat } from "../../report/table.js";
import type { Result } from "../../study/result.js";
import { unpack } from "../store/arrays.js";
import { answerCalls } from "./host.js";

interface PlotInput {
  name: PlotName;
  spec: string;
  result: Uint8Array;
  histories: Uint8Array[];
  fields: Uint8Array[][];
}

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const readResult = (bytes: Uint8Array): Result => JSON.parse(new TextDecoder().decode(bytes));

const handlers = {
  table: ({ result, format }: { result: Uint8Array; format: TableFormat }): Uint8Array =>
    encode(renderTable(readResult(result), format)),

  history: (history: Uint8Array): Uint8Array => encode(JSON.stringify(historyJson(unpack(history)))),

  field: ({ field, format }: { field: Uint8Array; format: FieldFormat }): Uint8Array =>
    renderField(unpack(field), format),

  async plot({ name, spec, result, histories, fields }: PlotInput): Promise<Uint8Array> {
    const { renderPlot } = await import("../../report/plot.js");
    return encode(
      renderPlot(name, {
        spec: JSON.parse(spec),
        result: readResult(result),
        histories: histories.map(unpack<History>),
        fields: fields.map((ofScheme) => ofScheme.map(unpack<Field>)),
      }),
    );
  },
};

export type RenderHandlers = typeof handlers;
answerCalls(handlers);
