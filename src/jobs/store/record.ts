import { Unavailable } from "../errors.js";
import type { Delivery, Job, JobStatus, JobSummary } from "../job.js";
import { FORMAT } from "./format.js";

export interface StoredJob extends Job {
  owner: string;
  removed: boolean;
  webhookSecret?: string;
}

function time(ms: string | undefined): string | null {
  return ms === undefined ? null : new Date(Number(ms)).toISOString();
}

/** A job from its hash, or nothing from an empty one. */
export function readRecord(hash: Record<string, string>): StoredJob | undefined {
  if (hash.id === undefined) return undefined;
  if (Number(hash.format) > FORMAT) throw new Unavailable("This job was stored by a later release");
  const status = hash.status as JobStatus;
  const self = `/v1/jobs/${hash.id}`;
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
  const { spec, owner, webhookSecret } = hash;
  return { summary, webhook, spec, owner, webhookSecret, removed: "removed" in hash };
}

/** A hash as a script returns it: fields and values in turn. */
export function toHash(flat: string[]): Record<string, string> {
  const hash: Record<string, string> = {};
  for (let i = 0; i < flat.length; i += 2) hash[flat[i]] = flat[i + 1];
  return hash;
}
