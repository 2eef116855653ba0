import { Unavailable } from "../errors.js";
import type { Delivery, Job, JobStatus, JobSummary } from "../job.js";
import { FORMAT } from "./format.js";

/** A spec up to this size is read with its job. A larger one is read only when it is needed. */
export const SMALL_SPEC_BYTES = 16_384;

export const RECORD_FIELDS = [
  ...["id", "format", "owner", "removed", "status", "about", "progress", "outcome"],
  ...["createdAt", "startedAt", "finishedAt", "expiresAt"],
  ...["webhookUrl", "webhookSecret", "delivery", "attempts", "nextAttemptAt"],
];

/** As a script returns it: the values of RECORD_FIELDS, and the spec if it is small. */
export type RawRecord = [values: (string | null)[], spec: string | null];

export interface StoredJob extends Job {
  removed: boolean;
  webhookSecret?: string;
}

function time(ms: string | undefined): string | null {
  return ms === undefined ? null : new Date(Number(ms)).toISOString();
}

/** Nothing, if there is no such job. */
export function readRecord([values, spec]: RawRecord, basePath: string): StoredJob | undefined {
  const hash: Record<string, string> = {};
  for (const [i, value] of values.entries()) if (value !== null) hash[RECORD_FIELDS[i]] = value;
  if (hash.id === undefined) return undefined;
  if (Number(hash.format) > FORMAT) throw new Unavailable("This job was stored by a later release");
  const status = hash.status as JobStatus;
  const self = `${basePath}/v1/jobs/${hash.id}`;
  const { name, labels, warnings } = JSON.parse(hash.about);
  const summary: JobSummary = {
    id: hash.id,
    name,
    labels,
    status,
    // 1 is kept for success: the result is still to be assembled after the last step.
    progress:
      status === "succeeded" ? 1 : Math.min(999, Math.floor(1000 * Number(hash.progress ?? 0))) / 1000,
    createdAt: time(hash.createdAt),
    startedAt: time(hash.startedAt),
    finishedAt: time(hash.finishedAt),
    expiresAt: time(hash.expiresAt),
    warnings,
    ...JSON.parse(hash.outcome ?? "{}"),
    links: { self, events: `${self}/events`, result: `${self}/result`, cancel: `${self}/cancel` },
  };
  const webhook: Delivery | undefined =
    hash.webhookUrl === undefined
      ? undefined
      : {
          url: hash.webhookUrl,
          status: hash.delivery as Delivery["status"],
          attempts: JSON.parse(hash.attempts ?? "[]"),
          nextAttemptAt: time(hash.nextAttemptAt),
        };
  const { owner, webhookSecret } = hash;
  return { summary, webhook, spec: spec ?? undefined, owner, webhookSecret, removed: "removed" in hash };
}
