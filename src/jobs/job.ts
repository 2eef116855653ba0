import { z } from "zod";
import { warningSchema } from "../spec/errors.js";
import { specSchema } from "../spec/schema.js";
import { verdictSchema } from "../study/result.js";

export const JOB_STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

export function hasEnded(status: JobStatus): boolean {
  return status !== "queued" && status !== "running";
}

const time = z.iso.datetime().meta({ pattern: undefined });

const attemptSchema = z.object({
  at: time,
  status: z.int().optional().describe("The receiver's HTTP status"),
  error: z.string().optional().describe("Why there was no answer"),
});

const deliverySchema = z
  .object({
    url: z.string(),
    status: z.enum(["pending", "delivered", "gone", "failed"]),
    attempts: z.array(attemptSchema),
    nextAttemptAt: time.nullable(),
  })
  .meta({ id: "Delivery" });

const summarySchema = z.object({
  id: z.string(),
  name: z.string().nullable(),
  labels: z.record(z.string(), z.string()),
  status: z.enum(JOB_STATUSES),
  progress: z.number().min(0).max(1),
  createdAt: time,
  startedAt: time.nullable(),
  finishedAt: time.nullable(),
  expiresAt: time.nullable().describe("When the job is removed. Set once it has ended"),
  warnings: z.array(warningSchema),
  verdict: verdictSchema.optional(),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
  links: z.object({ self: z.string(), events: z.string(), result: z.string(), cancel: z.string() }),
});

export const jobSchema = summarySchema
  .extend({ webhook: deliverySchema.optional(), spec: specSchema })
  .meta({ id: "Job" });

/** What events and webhooks carry. */
export type JobSummary = z.infer<typeof summarySchema>;
export type Delivery = z.infer<typeof deliverySchema>;
export type Attempt = z.infer<typeof attemptSchema>;

/** How a job ends. */
export type Outcome =
  | { status: "succeeded"; verdict: NonNullable<JobSummary["verdict"]> }
  | { status: "failed"; error: NonNullable<JobSummary["error"]> }
  | { status: "cancelled" };

export interface Job {
  owner: string;
  summary: JobSummary;
  webhook?: Delivery;
  /** JSON text, if it is small. A spec can be megabytes long, so no event loop parses one. */
  spec?: string;
}

/** The job's JSON up to its spec. After the spec comes only a closing brace. */
export function jsonBeforeSpec({ summary, webhook }: Job): string {
  return `${JSON.stringify({ ...summary, webhook }).slice(0, -1)},"spec":`;
}
