import type { FastifyReply } from "fastify";
import { z } from "zod";
import { hasEnded, type Job } from "../../jobs/job.js";
import type { FieldFormat } from "../../report/field.js";
import { filmSchema } from "../../report/film-schema.js";
import { historySchema } from "../../report/history.js";
import { PLOT_NAMES } from "../../report/plot-names.js";
import type { TableFormat } from "../../report/table.js";
import { resultSchema } from "../../study/result.js";
import { type App, content, found, jobParams, json, NO_JOB, type Services } from "../context.js";
import { Problem, problems } from "../problem.js";

const JSON_TYPE = "application/json";
const SVG_TYPE = "image/svg+xml";
const BINARY_TYPE = "application/octet-stream";

const RESULT_TYPES: Record<"json" | TableFormat, string> = {
  json: JSON_TYPE,
  csv: "text/csv",
  markdown: "text/markdown",
  latex: "text/x-tex",
  text: "text/plain",
  "answer-csv": "text/csv",
};
const FIELD_TYPES: Record<FieldFormat, string> = {
  json: JSON_TYPE,
  csv: "text/csv",
  npy: BINARY_TYPE,
  vtk: BINARY_TYPE,
};

function formatQuery<Format extends string>(
  types: Record<Format | "json", string>,
): z.ZodType<Format | "json"> {
  return z.enum(Object.keys(types) as Format[]).default("json" as never);
}

function bodies(types: Record<string, string>, jsonSchema: z.ZodType): Record<string, z.ZodType> {
  return Object.fromEntries(
    Object.values(types).map((type) => [type, type === JSON_TYPE ? jsonSchema : z.string()]),
  );
}

const index = z.coerce.number().int().min(0).describe("Counted from 0");
const schemeParams = jobParams.extend({ scheme: index });
const unknown = z.string().max(200).optional();
const refusals = problems({ 404: NO_JOB, 409: "The job has not succeeded" });

const numbers = z.array(z.number());
const fieldSchema = z
  .object({
    t: z.number(),
    unknown: z.string(),
    axes: z.record(z.string(), numbers).describe("The nodes, by the names of the axes and in their order"),
    shape: z.array(z.int()),
    values: numbers.describe("Flat, with the first axis the slow index"),
  })
  .meta({ id: "Field" });

export function outputRoutes(app: App, { jobs, artifacts, outbox }: Services): void {
  /** An output never changes, so clients that ask for the same one share its bytes. */
  async function send(
    reply: FastifyReply,
    id: string,
    type: string,
    make: (job: Job) => Promise<Uint8Array>,
  ): Promise<void> {
    const job = await succeeded(reply.request.owner, id);
    reply.type(type === BINARY_TYPE || type === SVG_TYPE ? type : `${type}; charset=utf-8`);
    await outbox.send(reply, reply.request.url, () => make(job));
  }

  async function succeeded(owner: string, id: string): Promise<Job> {
    const job = found(await jobs.get(owner, id));
    const { status, error } = job.summary;
    if (status === "succeeded") return job;
    if (hasEnded(status)) {
      throw new Problem(
        409,
        `There is no result: the job ${error ? `failed. ${error.message}` : "was cancelled"}`,
      );
    }
    throw new Problem(409, `There is no result yet: the job is ${status}`, { headers: { "retry-after": 1 } });
  }

  app.get(
    "/jobs/:id/result",
    {
      schema: {
        operationId: "getResult",
        summary: "The answer with its error bars, the verdict, and the evidence",
        params: jobParams,
        querystring: z.object({ format: formatQuery(RESULT_TYPES) }),
        response: { 200: content("The result", bodies(RESULT_TYPES, resultSchema)), ...refusals },
      },
    },
    async ({ params, query: { format } }, reply) =>
      send(reply, params.id, RESULT_TYPES[format], (job) => artifacts.result(job, format)),
  );

  app.get(
    "/jobs/:id/plots/:name.svg",
    {
      schema: {
        operationId: "getPlot",
        summary: "A plot",
        params: jobParams.extend({ name: z.string().meta({ enum: [...PLOT_NAMES] }) }),
        querystring: z.object({
          unknown: unknown.describe(
            "By default solutions and values are of every unknown, and norms of the first",
          ),
        }),
        response: { 200: content("The plot", { [SVG_TYPE]: z.string() }), ...refusals },
      },
    },
    async ({ params, query }, reply) => {
      const name = PLOT_NAMES.find((known) => known === params.name);
      if (!name) throw new Problem(404, `There is no such plot. There are: ${PLOT_NAMES.join(", ")}`);
      return send(reply, params.id, SVG_TYPE, (job) => artifacts.plot(job, name, query.unknown));
    },
  );

  app.get(
    "/jobs/:id/schemes/:scheme/runs/:run/history",
    {
      schema: {
        operationId: "getHistory",
        summary: "A run's step sizes, norms and errors against time",
        params: schemeParams.extend({ run: index }),
        response: { 200: json("The history", historySchema), ...refusals },
      },
    },
    async ({ params: { id, scheme, run } }, reply) =>
      send(reply, id, JSON_TYPE, (job) => artifacts.history(job, scheme, run)),
  );

  app.get(
    "/jobs/:id/schemes/:scheme/solution",
    {
      schema: {
        operationId: "getSolution",
        summary: "The field of a scheme's finest run",
        params: schemeParams,
        querystring: z.object({
          time: z.coerce.number().optional().describe("One of output.times; by default the end"),
          unknown: unknown.describe(
            "By default CSV and VTK hold every unknown, and JSON and NumPy the first",
          ),
          format: formatQuery(FIELD_TYPES),
        }),
        response: { 200: content("The field", bodies(FIELD_TYPES, fieldSchema)), ...refusals },
      },
    },
    async ({ params: { id, scheme }, query }, reply) => {
      const { format } = query;
      if (format !== "json") reply.header("content-disposition", `attachment; filename="solution.${format}"`);
      return send(reply, id, FIELD_TYPES[format], (job) => artifacts.solution(job, scheme, query));
    },
  );

  app.get(
    "/jobs/:id/schemes/:scheme/film",
    {
      schema: {
        operationId: "getFilm",
        summary: "One unknown at the output times, thinned to what a screen can show",
        params: schemeParams,
        querystring: z.object({ unknown: unknown.describe("By default the first") }),
        response: { 200: json("The frames", filmSchema), ...refusals },
      },
    },
    async ({ params: { id, scheme }, query }, reply) =>
      send(reply, id, JSON_TYPE, (job) => artifacts.film(job, scheme, query.unknown)),
  );
}
