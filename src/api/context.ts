import type { IncomingMessage, ServerResponse } from "node:http";
import type { FastifyBaseLogger, FastifyInstance, RawServerDefault } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { Artifacts } from "../jobs/artifacts.js";
import type { Job } from "../jobs/job.js";
import type { JobService } from "../jobs/service.js";
import type { StoreHealth } from "../jobs/store/health.js";
import type { Outbox } from "./outbox.js";
import { Problem } from "./problem.js";

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the routes work with. */
export interface Services {
  jobs: JobService;
  artifacts: Artifacts;
  outbox: Outbox;
  health: () => Promise<StoreHealth>;
  totals: () => Promise<Record<string, number>>;
  /** Aborts when the process begins to stop. */
  stopping: AbortSignal;
}

export const jobParams = z.object({ id: z.string() });
export const NO_JOB = "There is no such job: it expired, was deleted, or belongs to another key";

export function found(job: Job | undefined): Job {
  if (!job) throw new Problem(404, NO_JOB);
  return job;
}

/** For a response schema: the same body under each of some content types. */
export function content(description: string, bodies: Record<string, z.ZodType>): object {
  const entries = Object.entries(bodies).map(([type, schema]) => [type, { schema }]);
  return { description, content: Object.fromEntries(entries) };
}

export function json(description: string, schema: z.ZodType): object {
  return content(description, { "application/json": schema });
}
