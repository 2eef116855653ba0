import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { Unavailable } from "../../jobs/errors.js";
import { hasEnded, JOB_STATUSES, type Job, jobSchema } from "../../jobs/job.js";
import { specSchema } from "../../spec/schema.js";
import { submissionOf } from "../bodies.js";
import { type App, found, jobParams, json, NO_JOB, type Services } from "../context.js";
import { sendJob, sendPage } from "../job-replies.js";
import { Problem, problems } from "../problem.js";
import { whileWanted } from "../signals.js";

const LONGEST_WAIT_SECONDS = 600;
const LONGEST_KEY = 255;

const preferHeader = z.looseObject({
  prefer: z.string().optional().describe(`wait=N holds the reply until the job ends, for up to N seconds`),
});

const listQuery = z.object({
  status: z.enum(JOB_STATUSES).optional(),
  label: z
    .union([z.array(z.string()).max(20), z.string()])
    .optional()
    .describe("key=value, or a key alone. If repeated, all must match"),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
  cursor: z
    .string()
    .regex(/^\d{0,15}$/, "Must be the nextCursor of an earlier page")
    .optional(),
});

const pageSchema = z
  .object({ items: z.array(jobSchema), nextCursor: z.string().nullable() })
  .meta({ id: "JobPage" });

function parseLabel(text: string): { key: string; value?: string } {
  const at = text.includes("=") ? text.indexOf("=") : text.indexOf(":");
  return at < 0 ? { key: text } : { key: text.slice(0, at), value: text.slice(at + 1) };
}

/** The header is a quoted string by its draft standard, and bare as most clients send it. */
function readIdempotencyKey(asSent?: string): { key: string; asSent: string } | undefined {
  if (asSent === undefined) return undefined;
  const key = /^"(.+)"$/.exec(asSent)?.[1].replace(/\\(["\\])/g, "$1") ?? asSent;
  if (key.length > LONGEST_KEY)
    throw new Problem(400, `The Idempotency-Key has over ${LONGEST_KEY} characters`);
  return { key, asSent };
}

export function jobRoutes(app: App, services: Services): void {
  const { jobs, stopping } = services;

  /** Honours Prefer: wait. Given the job as last known, it gives that back if the store goes meanwhile. */
  async function awaited(
    request: FastifyRequest,
    reply: FastifyReply,
    id: string,
    known?: Job,
  ): Promise<Job> {
    const asked = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)/i.exec(String(request.headers.prefer))?.[1];
    const seconds = Math.min(Number(asked ?? 0), LONGEST_WAIT_SECONDS);
    if (seconds === 0) return known ?? found(await jobs.get(request.owner, id));
    reply.header("preference-applied", `wait=${seconds}`);
    let latest = known;
    try {
      for await (const job of jobs.watch(
        request.owner,
        id,
        1000,
        whileWanted(reply, stopping, seconds * 1000),
      )) {
        latest = job;
      }
    } catch (error) {
      if (!(known && error instanceof Unavailable)) throw error;
    }
    return found(latest);
  }

  app.post(
    "/jobs",
    {
      schema: {
        operationId: "submitJob",
        summary: "Submit a spec, as JSON or YAML",
        headers: preferHeader.extend({
          "idempotency-key": z
            .string()
            .min(1)
            .optional()
            .describe(
              `Sent again, it gives the same job. Up to ${LONGEST_KEY} characters, bare or in quotes`,
            ),
        }),
        body: specSchema,
        response: {
          200: json("With Prefer: wait, the job has ended", jobSchema),
          202: json("Accepted", jobSchema),
          ...problems({
            400: "The body is not JSON or YAML",
            422: "The spec is wrong or past a limit, or the Idempotency-Key came before with another",
          }),
        },
      },
    },
    async (request, reply) => {
      const key = readIdempotencyKey(request.headers["idempotency-key"]);
      const accepted = await jobs.submit(submissionOf(request, reply), key);
      request.dropBody?.();
      const job = await awaited(request, reply, accepted.job.summary.id, accepted.job);
      if (!accepted.created) reply.header("idempotent-replayed", "true");
      const ended = reply.hasHeader("preference-applied") && hasEnded(job.summary.status);
      return sendJob(services, reply.code(ended ? 200 : 202).header("location", job.summary.links.self), job);
    },
  );

  app.get(
    "/jobs",
    {
      schema: {
        operationId: "listJobs",
        summary: "List jobs, newest first",
        querystring: listQuery,
        response: { 200: json("A page", pageSchema), ...problems({}) },
      },
    },
    async ({ owner, query: { label = [], ...query } }, reply) => {
      const labels = [label].flat().filter(Boolean).map(parseLabel);
      return sendPage(services, reply, await jobs.list(owner, { ...query, labels }), query.status);
    },
  );

  app.get(
    "/jobs/:id",
    {
      schema: {
        operationId: "getJob",
        summary: "Read a job, or wait for its end",
        params: jobParams,
        headers: preferHeader,
        response: { 200: json("The job", jobSchema), ...problems({ 404: NO_JOB }) },
      },
    },
    async (request, reply) => sendJob(services, reply, await awaited(request, reply, request.params.id)),
  );

  app.post(
    "/jobs/:id/cancel",
    {
      schema: {
        operationId: "cancelJob",
        summary: "Stop a job",
        params: jobParams,
        response: {
          200: json("The job is cancelled", jobSchema),
          ...problems({ 404: NO_JOB, 409: "The job had succeeded or failed" }),
        },
      },
    },
    async ({ owner, params: { id } }, reply) => {
      await jobs.cancel(found(await jobs.get(owner, id)));
      const job = found(await jobs.get(owner, id));
      if (job.summary.status !== "cancelled")
        throw new Problem(409, `The job has already ${job.summary.status}`);
      return sendJob(services, reply, job);
    },
  );

  app.delete(
    "/jobs/:id",
    {
      schema: {
        operationId: "deleteJob",
        summary: "Remove a job and its outputs, cancelling it if need be",
        params: jobParams,
        response: { 204: z.undefined().describe("Removed"), ...problems({ 404: NO_JOB }) },
      },
    },
    async ({ owner, params: { id } }, reply) => {
      await jobs.remove(found(await jobs.get(owner, id)));
      return reply.code(204).send(undefined);
    },
  );
}
