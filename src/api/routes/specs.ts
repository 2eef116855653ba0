import { z } from "zod";
import { listPresets, readPreset } from "../../spec/presets.js";
import { specSchema } from "../../spec/schema.js";
import { validationSchema } from "../../study/result.js";
import { submissionOf } from "../bodies.js";
import { type App, json, type Services } from "../context.js";
import { Problem, problems } from "../problem.js";

const presetsSchema = z.object({
  items: z.array(
    z.object({
      name: z.string(),
      title: z.string(),
      field: z.string().describe("Its shelf in the gallery"),
      description: z.string(),
    }),
  ),
});

export function specRoutes(app: App, { jobs, outbox }: Services): void {
  app.post(
    "/validate",
    {
      schema: {
        operationId: "validateSpec",
        summary: "Check a spec and say what it would run, with no job",
        body: specSchema,
        response: {
          200: json("The spec is sound", validationSchema),
          ...problems({ 400: "The body is not JSON or YAML", 422: "The spec is wrong or past a limit" }),
        },
      },
    },
    async (request, reply) => {
      const validation = await jobs.validate(submissionOf(request, reply));
      return outbox.send(reply.type("application/json; charset=utf-8"), Symbol(), async () => validation);
    },
  );

  app.get(
    "/presets",
    {
      schema: {
        operationId: "listPresets",
        summary: "List the ready specs",
        response: { 200: json("The presets", presetsSchema), ...problems({}) },
      },
    },
    async () => ({ items: listPresets() }),
  );

  app.get(
    "/presets/:name",
    {
      schema: {
        operationId: "getPreset",
        summary: "A ready spec, fit to submit",
        params: z.object({ name: z.string() }),
        response: { 200: json("The spec", specSchema), ...problems({ 404: "There is no such preset" }) },
      },
    },
    async ({ params }) => {
      const spec = readPreset(params.name);
      if (spec) return spec;
      const names = listPresets().map(({ name }) => name);
      throw new Problem(404, `There is no such preset. There are: ${names.join(", ")}`);
    },
  );
}
