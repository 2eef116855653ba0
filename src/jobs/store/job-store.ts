import type { Redis } from "ioredis";
import type { WebhookSpec } from "../../spec/schema.js";
import { IdempotencyConflict, QueueFull } from "../errors.js";
import type { Attempt, Delivery, JobStatus, JobSummary, Outcome } from "../job.js";
import { reach } from "./connection.js";
import { KEYS, labelTerm, type StoredPlan } from "./format.js";
import * as lua from "./lua/jobs.js";
import { SWEEP_JOBS, SWEEP_LINES, SWEEP_SOON } from "./lua/sweep.js";
import { type RawRecord, readRecord, SMALL_SPEC_BYTES, type StoredJob } from "./record.js";
import { type Outputs, runScript, runWithOutputs } from "./scripts.js";

export interface NewJob {
  id: string;
  owner: string;
  about: Pick<JobSummary, "name" | "labels" | "warnings">;
  spec: string;
  plan: StoredPlan;
  webhook?: WebhookSpec;
  /** `asSent` has the quotes, if any, which format 1 took as part of the key. */
  idempotency?: { key: string; asSent: string; fingerprint: string };
}

export interface JobPolicy {
  maxQueuedJobs: number;
  maxJobSeconds: number;
  retentionSeconds: number;
}

export interface JobQuery {
  status?: JobStatus;
  labels: { key: string; value?: string }[];
  cursor?: string;
  limit: number;
}

export interface DueDelivery {
  id: string;
  attempt: number;
  delayMs: number;
}

/** The truth about every job. The queues only say when to act, and can be rebuilt from here. */
export class JobStore {
  /** `basePath` goes before every link. */
  constructor(
    private readonly quick: Redis,
    private readonly bulk: Redis,
    private readonly basePath: string,
  ) {}

  /** `tickets` is how many the caller is to add to the queue. */
  async create(
    job: NewJob,
    policy: JobPolicy,
  ): Promise<{ job: StoredJob; created: boolean; tickets: number }> {
    const { id, owner, about, spec, plan, webhook, idempotency } = job;
    const labelTerms = Object.entries(about.labels).flatMap(([k, v]) => [labelTerm(k), labelTerm(k, v)]);
    const fields = {
      about: JSON.stringify(about),
      spec,
      terms: JSON.stringify(["all", ...labelTerms]),
      timeout: Math.ceil(policy.maxJobSeconds * 1000),
      retention: Math.ceil(policy.retentionSeconds * 1000),
      ...(webhook && { webhookUrl: webhook.url, delivery: "pending" }),
      ...(webhook?.secret && { webhookSecret: webhook.secret }),
    };
    const keys = [idempotency?.key, idempotency?.asSent].map((key) =>
      key ? KEYS.idempotency(owner, key) : "",
    );
    const redis = spec.length > SMALL_SPEC_BYTES ? this.bulk : this.quick;
    const [outcome, record, tickets = 0] = await runScript<[string, RawRecord, number?]>(redis, lua.CREATE, [
      ...[id, owner, KEYS.index(owner, ""), ...keys, idempotency?.fingerprint ?? ""],
      ...[policy.maxQueuedJobs, JSON.stringify(plan), plan.tasks.length],
      ...Object.entries(fields).flat(),
    ]);
    if (outcome === "conflict") {
      throw new IdempotencyConflict("This Idempotency-Key was used before, with another spec");
    }
    if (outcome === "full") {
      throw new QueueFull(`${policy.maxQueuedJobs} jobs are unfinished, the limit set by MAX_QUEUED_JOBS`);
    }
    return { job: readRecord(record, this.basePath) as StoredJob, created: outcome === "created", tickets };
  }

  async get(id: string): Promise<StoredJob | undefined> {
    return readRecord(await runScript(this.quick, lua.READ, [id]), this.basePath);
  }

  /** JSON. Nothing, if the job has been removed. */
  async spec(id: string): Promise<Buffer | undefined> {
    const [spec, removed] = await reach(this.bulk.hmgetBuffer(KEYS.job(id), "spec", "removed"));
    return spec && !removed ? spec : undefined;
  }

  async list(owner: string, query: JobQuery): Promise<{ ids: string[]; nextCursor: string | null }> {
    const terms = [query.status ?? "all", ...query.labels.map(({ key, value }) => labelTerm(key, value))];
    const keys = terms.map((term) => KEYS.index(owner, term));
    const found: [id: string, sequence: string][] = [];
    let from = query.cursor;
    // One more than a page tells whether there is another. Short stretches keep Redis free for others.
    do {
      const stretch = keys.length === 1 ? query.limit + 1 : 500;
      const args = [from ? `(${from}` : "+inf", stretch];
      const [matches, last] = await runScript<[typeof found, string | null]>(
        this.quick,
        lua.LIST,
        args,
        keys,
      );
      found.push(...matches);
      from = last ?? undefined;
    } while (from && found.length <= query.limit);
    const page = found.slice(0, query.limit);
    return {
      ids: page.map(([id]) => id),
      nextCursor: found.length > query.limit ? page[page.length - 1][1] : null,
    };
  }

  /** The first call ends the job. Later ones change nothing. */
  async finish(
    id: string,
    outcome: Outcome,
    outputs?: Outputs,
  ): Promise<{ ended: boolean; notify: boolean }> {
    const { status, ...rest } = outcome;
    const args = [id, status, JSON.stringify(rest), "verdict" in outcome ? outcome.verdict.status : ""];
    const [ended, notify] = await (outputs
      ? runWithOutputs<number[]>(this.bulk, lua.FINISH, args, outputs)
      : runScript<number[]>(this.quick, lua.FINISH, args));
    return { ended: ended === 1, notify: notify === 1 };
  }

  async remove(id: string): Promise<void> {
    await runScript(this.quick, lua.REMOVE, [id]);
  }

  async read(id: string, field: string): Promise<Buffer | null> {
    return reach(this.bulk.hgetBuffer(KEYS.data(id), field));
  }

  async recordAttempt(
    id: string,
    all: Attempt[],
    status: Delivery["status"],
    delayMs: number,
  ): Promise<void> {
    await runScript(this.quick, lua.RECORD_ATTEMPT, [
      id,
      all.length - 1,
      JSON.stringify(all),
      status,
      delayMs,
    ]);
  }

  async sweep(most: number): Promise<{ seen: number; deliveries: DueDelivery[]; tickets: number }> {
    const [seen, due] = await runScript<[number, [string, number, number][]]>(this.quick, SWEEP_JOBS, [
      "",
      most,
    ]);
    const tickets = await runScript<number>(this.quick, SWEEP_LINES, [""]);
    return { seen, tickets, deliveries: due.map(([id, attempt, delayMs]) => ({ id, attempt, delayMs })) };
  }

  async sweepSoon(): Promise<void> {
    await runScript(this.quick, SWEEP_SOON, [""]);
  }

  /** Counts over all processes, for the metrics. */
  async totals(): Promise<Record<string, number>> {
    const depth = (status: string): Promise<number> => this.quick.zcard(KEYS.status(status));
    const [totals, queued, running] = await reach(
      Promise.all([this.quick.hgetall(KEYS.totals), depth("queued"), depth("running")]),
    );
    return { ...Object.fromEntries(Object.entries(totals).map(([k, v]) => [k, Number(v)])), queued, running };
  }
}
