import { randomUUID } from "node:crypto";
import { refuse, type Warning } from "../spec/errors.js";
import type { Limits } from "../spec/limits.js";
import type { WebhookSpec } from "../spec/schema.js";
import type { Backend } from "./backend.js";
import { ThreadTimeout } from "./errors.js";
import { hasEnded, type Job } from "./job.js";
import type { JobPolicy, JobQuery } from "./store/job-store.js";
import type { StoredJob } from "./store/record.js";
import type { SpecBody } from "./threads/plan.js";
import { HEAP_MB, type Planners } from "./threads/pools.js";
import { Watcher } from "./watcher.js";
import { checkWebhook, type WebhookSettings } from "./webhooks/check.js";

export interface ServiceSettings extends JobPolicy {
  limits: Limits;
  maxCheckSeconds: number;
  webhooks: WebhookSettings;
}

/** A spec as it came, who sent it, and a signal that aborts if they go. */
export interface Submission extends SpecBody {
  owner: string;
  signal: AbortSignal;
}

/** Each label costs two index entries. */
const MOST_LABELS = 100;

/** Another owner's job is as good as none. */
const seenBy = (owner: string, job?: StoredJob): Job | undefined =>
  job?.owner === owner && !job.removed ? job : undefined;

/** Jobs as their owners see them. */
export class JobService {
  private readonly watcher: Watcher;

  constructor(
    private readonly backend: Backend,
    private readonly planners: Planners,
    private readonly settings: ServiceSettings,
  ) {
    this.watcher = new Watcher(backend);
  }

  /** The validation as JSON. It holds the spec, so a thread writes all of it but the warnings. */
  async validate(submission: Submission): Promise<Uint8Array> {
    const { rest, warnings, labels, webhook } = await this.check("describe", submission);
    const all = JSON.stringify([...warnings, ...this.checkExtras(labels, webhook)]);
    return Buffer.concat([rest.subarray(0, -1), Buffer.from(`,"warnings":${all}}`)]);
  }

  async submit(
    submission: Submission,
    key?: { key: string; asSent: string },
  ): Promise<{ job: Job; created: boolean }> {
    const { spec, name, labels, webhook, plan, fingerprint } = await this.check("plan", submission);
    const about = { name, labels, warnings: [...plan.warnings, ...this.checkExtras(labels, webhook)] };
    const id = randomUUID();
    const { owner } = submission;
    const idempotency = key && { ...key, fingerprint };
    const { store, queues, log } = this.backend;
    const stored = await store.create({ id, owner, about, spec, plan, webhook, idempotency }, this.settings);
    if (stored.created) {
      this.backend.queueSoon(id, queues.addTickets(stored.tickets));
      log.info({ jobId: id, tasks: plan.tasks.length }, "Job accepted");
    }
    return stored;
  }

  async get(owner: string, id: string): Promise<Job | undefined> {
    return seenBy(owner, await this.backend.store.get(id));
  }

  /** JSON. Nothing, if the job has been removed since it was read. */
  async spec({ spec, summary }: Job): Promise<Uint8Array | undefined> {
    return spec ? Buffer.from(spec) : this.backend.store.spec(summary.id);
  }

  list(owner: string, query: JobQuery): Promise<{ ids: string[]; nextCursor: string | null }> {
    return this.backend.store.list(owner, query);
  }

  /** The job now, then every `pauseMs` and as soon as it ends, until it has ended or the signal aborts. */
  async *watch(
    owner: string,
    id: string,
    pauseMs: number,
    signal: AbortSignal,
  ): AsyncGenerator<Job | undefined> {
    for await (const stored of this.watcher.watch(id, pauseMs, signal)) {
      const job = seenBy(owner, stored);
      yield job;
      if (!job || hasEnded(job.summary.status)) return;
    }
  }

  async cancel({ summary }: Job): Promise<void> {
    if (!hasEnded(summary.status)) await this.backend.finish(summary.id, { status: "cancelled" });
  }

  async remove(job: Job): Promise<void> {
    await this.cancel(job);
    await this.backend.store.remove(job.summary.id);
  }

  private check<M extends "plan" | "describe">(
    method: M,
    { owner, signal, ...body }: Submission,
  ): ReturnType<typeof this.planners.call<M>> {
    const { limits, maxCheckSeconds } = this.settings;
    return this.planners
      .call(method, { ...body, limits }, { owner, signal, timeoutMs: maxCheckSeconds * 1000 })
      .catch((error) => {
        if (error instanceof ThreadTimeout) {
          refuse("", `Checking the spec took over ${maxCheckSeconds} s, the limit set by MAX_CHECK_SECONDS`);
        }
        if (error.code === "ERR_WORKER_OUT_OF_MEMORY") {
          refuse("", `Checking the spec took over ${HEAP_MB.plan} MB of memory, which is the limit`);
        }
        throw error;
      });
  }

  /** The parts of a spec that only a service cares about. */
  private checkExtras(labels: Record<string, string>, webhook?: WebhookSpec): Warning[] {
    if (Object.keys(labels).length > MOST_LABELS) refuse("/labels", `At most ${MOST_LABELS} labels`);
    return webhook ? checkWebhook(webhook, this.settings.webhooks) : [];
  }
}
