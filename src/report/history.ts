import { z } from "zod";
import type { History } from "../norms/series.js";

const column = z.array(z.number());

export const historySchema = z
  .object({
    t: column.describe("From 0 to the end time. A long run is thinned"),
    k: column.describe("The step that led to t; 0 at t = 0"),
    r: column.describe("Its ratio to the step before; 0 where there is none"),
    normH: column.describe("L2 norm of the solution"),
    normV: column.describe("H1 seminorm of the solution"),
    errorH: column.nullable().describe("L2 norm of the error; null with no exact solution"),
    errorV: column.nullable().describe("H1 seminorm of the error; null with no exact solution"),
  })
  .meta({ id: "History" });

export type HistoryJson = z.infer<typeof historySchema>;

export function historyJson({ t, k, r, normH, normV, errorH, errorV }: History): HistoryJson {
  return {
    t: [...t],
    k: [...k],
    r: [...r],
    normH: [...normH],
    normV: [...normV],
    errorH: errorH && [...errorH],
    errorV: errorV && [...errorV],
  };
}
