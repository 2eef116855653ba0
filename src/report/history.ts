import { z } from "zod";
import type { History } from "../norms/series.js";

const column = z.array(z.number());

const norms = z.object({
  normH: column.describe("L2 norm of the solution"),
  normV: column.describe("H1 seminorm of the solution"),
  errorH: column.nullable().describe("L2 norm of the error; null with no exact solution"),
  errorV: column.nullable().describe("H1 seminorm of the error; null with no exact solution"),
});

export const historySchema = z
  .object({
    t: column.describe("From 0 to the end time. A long run is thinned"),
    k: column.describe("The step that led to t; 0 at t = 0"),
    r: column.describe("Its ratio to the step before; 0 where there is none"),
    ...norms.shape,
    byUnknown: z
      .record(z.string(), norms)
      .optional()
      .describe("In a system. The norms above are the first's"),
  })
  .meta({ id: "History" });

type Norms = z.infer<typeof norms>;

function normsJson({ normH, normV, errorH, errorV }: Pick<History, keyof Norms>): Norms {
  return {
    normH: [...normH],
    normV: [...normV],
    errorH: errorH && [...errorH],
    errorV: errorV && [...errorV],
  };
}

export function historyJson(history: History): z.infer<typeof historySchema> {
  const { t, k, r, byUnknown } = history;
  const each = Object.entries(byUnknown ?? {}).map(([name, columns]) => [name, normsJson(columns)]);
  return {
    t: [...t],
    k: [...k],
    r: [...r],
    ...normsJson(history),
    ...(byUnknown && { byUnknown: Object.fromEntries(each) }),
  };
}
