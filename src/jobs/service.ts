import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import { refuse, type Warning } from "../spec/errors.js";
import type { Limits } from "../spec/limits.js";
import type { WebhookSpec } from "../spec/schema.js";
import type { Validation } from "../study/result.js";
import type { Backend } from "./backend.js";
import { ThreadTimeout } from "./errors.js";
import { hasEnded, type Job } from "./job.js";
import { KEYS } from "./store/format.js";
import type { JobPolicy, JobQuery } from "./store/job-store.js";
import type { SpecBody } from "./threads/plan.js";
import type { Planners } from "./threads/pools.js";
import { checkWebhook, type WebhookSettings } from "./webhooks/check.js";

export interface ServiceSettings extends JobPolicy {
  limits: Limits;
  maxCheckSeconds: number;
  webhooks: WebhookSettings;
}

/** Each label costs two index entries. */
const MOST_LABELS = 100;

/** Jobs as their owners see them. */
export class JobService {
  /** Emits a job's id when it ends. Messages can be missed, so this only cuts a pause between reads short. */
  private readonly endings = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly backend: Backend,
    private readonly planners: Planners,
    private readonly settings: ServiceSettings,
  ) {
    const subscriber = backend.connectPatiently();
    subscriber.on("message", (_channel, id: string) => this.endings.emit(id));
    subscriber.subscribe(KEYS.ended).catch(() => {});
  }

  async validate(body: SpecBody): Promise<Validation> {
    const { validation, webhook } = await this.check("describe", body);
    validation.warnings.push(...this.checkExtras(validation.spec.labels ?? {}, webhook));
    return validation;
  }

  async submit(owner: string, body: SpecBody, key?: string): Promise<{ job: Job; created: boolean }> {
    const { spec, name, labels, webhook, plan, fingerprint } = await this.check("plan", body);
    const about = { name, labels, warnings: [...plan.warnings, ...this.checkExtras(labels, webhook)] };
    const id = randomUUID();
    const idempotency = key === undefined ? undefined : { key, fingerprint };
    const { store, queues, log } = this.backend;
    const stored = await store.create({ id, owner, about, spec, plan, webhook, idempotency }, this.settings);
    if (stored.created) {
      this.backend.queueSoon(id, queues.addTasks(id, plan));
      log.info({ jobId: id, tasks: plan.tasks.length }, "Job accepted");
    }
    return stored;
  }

  /** Another owner's job is as good as none. */
  async get(owner: string, id: string): Promise<Job | undefined> {
    const job = await this.backend.store.get(id);
    return job?.owner === owner && !job.removed ? job : undefined;
  }

  list(owner: string, query: JobQuery): Promise<{ items: Job[]; nextCursor: string | null }> {
    return this.backend.store.list(owner, query);
  }

  /** The job now, then every `pauseMs` and as soon as it ends, until it has ended or the signal aborts. */
  async *watch(
    owner: string,
    id: string,
    pauseMs: number,
    signal: AbortSignal,
  ): AsyncGenerator<Job | undefined> {
    let wake = (): void => {};
    const onEvent = (): void => wake();
    this.endings.on(id, onEvent);
    signal.addEventListener("abort", onEvent);
    const timer = setInterval(onEvent, pauseMs);
    try {
      for (;;) {
        // Set before the read, so that an end during the read is not slept through.
        const woken = new Promise<void>((resolve) => {
          wake = resolve;
        });
        const job = await this.get(owner, id);
        yield job;
        if (!job || hasEnded(job.summary.status) || signal.aborted) return;
        await woken;
      }
    } finally {
      clearInterval(timer);
      signal.removeEventListener("abort", onEvent);
      this.endings.off(id, onEvent);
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
    body: SpecBody,
  ): ReturnType<typeof this.planners.call<M>> {
    const { limits, maxCheckSeconds } = this.settings;
    return this.planners
      .call(method, { ...body, limits }, { timeoutMs: maxCheckSeconds * 1000 })
      .catch((error) => {
        if (!(error instanceof ThreadTimeout)) throw error;
        return refuse(
          "",
          `Checking the spec took over ${maxCheckSeconds} s, the limit set by MAX_CHECK_SECONDS`,
        );
      });
  }

  /** The parts of a spec that only a service cares about. */
  private checkExtras(labels: Record<string, string>, webhook?: WebhookSpec): Warning[] {
    if (Object.keys(labels).length > MOST_LABELS) refuse("/labels", `At most ${MOST_LABELS} labels`);
    return webhook ? checkWebhook(webhook, this.settings.webhooks) : [];
  }
}
