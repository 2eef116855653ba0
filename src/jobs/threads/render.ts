import type { Field, History } from "../../norms/series.js";
import { type FieldFormat, renderField } from "../../report/field.js";
import { filmOf } from "../../report/film.js";
import { historyJson } from "../../report/history.js";
import type { PlotName } from "../../report/plot-names.js";
import { renderTable, type TableFormat } from "../../report/table.js";
import { fieldFor } from "../../report/unknowns.js";
import type { Result } from "../../study/result.js";
import { unpack } from "../store/arrays.js";
import { answerCalls } from "./host.js";

interface TableInput {
  result: Uint8Array;
  format: TableFormat;
  spec: string;
  field?: Uint8Array;
}

interface PlotInput {
  name: PlotName;
  unknown?: string;
  spec: string;
  result: Uint8Array;
  histories: Uint8Array[];
  fields: Uint8Array[][];
}

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const readResult = (bytes: Uint8Array): Result => JSON.parse(new TextDecoder().decode(bytes));

const handlers = {
  answerScheme: (result: Uint8Array): number => readResult(result).answer?.scheme ?? 0,

  table: ({ result, format, spec, field }: TableInput): Uint8Array =>
    encode(
      renderTable(readResult(result), format, { spec: JSON.parse(spec), field: field && unpack(field) }),
    ),

  history: (history: Uint8Array): Uint8Array => encode(JSON.stringify(historyJson(unpack(history)))),

  field: ({
    field,
    unknown,
    format,
  }: {
    field: Uint8Array;
    unknown?: string;
    format: FieldFormat;
  }): Uint8Array => renderField(fieldFor(unpack(field), unknown), format),

  film: ({ fields, unknown }: { fields: Uint8Array[]; unknown?: string }): Uint8Array =>
    encode(JSON.stringify(filmOf(fields.map((field) => fieldFor(unpack(field), unknown))))),

  async plot({ name, unknown, spec, result, histories, fields }: PlotInput): Promise<Uint8Array> {
    const { renderPlot } = await import("../../report/plot.js");
    return encode(
      renderPlot(
        name,
        {
          spec: JSON.parse(spec),
          result: readResult(result),
          histories: histories.map(unpack<History>),
          fields: fields.map((ofScheme) => ofScheme.map(unpack<Field>)),
        },
        unknown,
      ),
    );
  },
};

export type RenderHandlers = typeof handlers;
answerCalls(handlers);
