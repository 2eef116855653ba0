import type { Redis } from "ioredis";
import type { WebhookSpec } from "../../spec/schema.js";
import { IdempotencyConflict, QueueFull } from "../errors.js";
import type { Attempt, Delivery, JobStatus, JobSummary, Outcome } from "../job.js";
import { reach } from "./connection.js";
import { DATA, KEYS, labelTerm, type StoredPlan } from "./format.js";
import { readRecord, type StoredJob, toHash } from "./record.js";
import * as scripts from "./scripts.js";

export interface NewJob {
  id: string;
  owner: string;
  about: Pick<JobSummary, "name" | "labels" | "warnings">;
  spec: string;
  plan: StoredPlan;
  webhook?: WebhookSpec;
  idempotency?: { key: string; fingerprint: string };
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

/** Named fields of a job's data hash. */
export type Outputs = Record<string, string | Uint8Array>;

/** The spec and the plan stay JSON text until they reach a thread. */
export interface Claim {
  spec: string;
  plan: string;
  /** How often this task has been started, this time included. */
  starts: number;
  /** Every task is saved, and only the result is left to assemble. */
  saved: boolean;
}

export interface DueDelivery {
  id: string;
  attempt: number;
  delayMs: number;
}

const BATCH_BYTES = 2 ** 21;

/** The truth about every job. The queues only say what to do next, and can be rebuilt from here. */
export class JobStore {
  constructor(
    private readonly quick: Redis,
    private readonly bulk: Redis,
  ) {}

  async create(job: NewJob, policy: JobPolicy): Promise<{ job: StoredJob; created: boolean }> {
    const { id, owner, about, plan, webhook, idempotency } = job;
    const labelTerms = Object.entries(about.labels).flatMap(([k, v]) => [labelTerm(k), labelTerm(k, v)]);
    const fields = {
      about: JSON.stringify(about),
      spec: job.spec,
      terms: JSON.stringify(["all", ...labelTerms]),
      timeout: Math.ceil(policy.maxJobSeconds * 1000),
      retention: Math.ceil(policy.retentionSeconds * 1000),
      ...(webhook && { webhookUrl: webhook.url, delivery: "pending" }),
      ...(webhook?.secret && { webhookSecret: webhook.secret }),
    };
    const [outcome, hash] = await this.run<[string, string[]]>(scripts.CREATE, [
      ...[id, owner, KEYS.index(owner, "")],
      ...(idempotency ? [KEYS.idempotency(owner, idempotency.key), idempotency.fingerprint] : ["", ""]),
      ...[policy.maxQueuedJobs, JSON.stringify(plan), plan.tasks.length],
      ...Object.entries(fields).flat(),
    ]);
    if (outcome === "conflict") {
      throw new IdempotencyConflict("This Idempotency-Key was used before, with another spec");
    }
    if (outcome === "full") {
      throw new QueueFull(`${policy.maxQueuedJobs} jobs are unfinished, the limit set by MAX_QUEUED_JOBS`);
    }
    return { job: readRecord(toHash(hash)) as StoredJob, created: outcome === "created" };
  }

  async get(id: string): Promise<StoredJob | undefined> {
    return readRecord(await reach(this.quick.hgetall(KEYS.job(id))));
  }

  async list(owner: string, query: JobQuery): Promise<{ items: StoredJob[]; nextCursor: string | null }> {
    const terms = [query.status ?? "all", ...query.labels.map(({ key, value }) => labelTerm(key, value))];
    const keys = terms.map((term) => KEYS.index(owner, term));
    const found: [id: string, sequence: string][] = [];
    let from = query.cursor;
    // One more than a page tells whether there is another. Short stretches keep Redis free for others.
    do {
      const stretch = keys.length === 1 ? query.limit + 1 : 500;
      const [matches, last] = await this.run<[typeof found, string | null]>(
        scripts.LIST,
        [from ? `(${from}` : "+inf", stretch],
        keys,
      );
      found.push(...matches);
      from = last ?? undefined;
    } while (from && found.length <= query.limit);
    const page = found.slice(0, query.limit);
    const hashes = await reach(Promise.all(page.map(([id]) => this.bulk.hgetall(KEYS.job(id)))));
    const stillMatches = (job?: StoredJob): job is StoredJob =>
      job !== undefined && !job.removed && (!query.status || job.summary.status === query.status);
    return {
      items: hashes.map(readRecord).filter(stillMatches),
      nextCursor: found.length > query.limit ? page[page.length - 1][1] : null,
    };
  }

  /** Nothing, when the task needs no work: it is done already, or its job has ended. */
  async start(id: string, task: number): Promise<Claim | undefined> {
    const reply = await this.run<[string, string, number, number] | null>(scripts.START, [id, task]);
    return reply ? { spec: reply[0], plan: reply[1], starts: reply[2], saved: reply[3] === 1 } : undefined;
  }

  /** `share` is the part of the whole job that this task has done. False once the job has ended. */
  async advance(id: string, task: number, share: number): Promise<boolean> {
    return (await this.run(scripts.ADVANCE, [id, task, share])) === 1;
  }

  /** True when no task of the job is left. */
  async save(id: string, task: number, share: number, records: string, outputs: Outputs): Promise<boolean> {
    return (await this.runWith(outputs, scripts.SAVE, [id, task, share, records])) === 1;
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
      ? this.runWith<number[]>(outputs, scripts.FINISH, args)
      : this.run<number[]>(scripts.FINISH, args));
    return { ended: ended === 1, notify: notify === 1 };
  }

  async remove(id: string): Promise<void> {
    await this.run(scripts.REMOVE, [id]);
  }

  /** By task, in the plan's order. Empty once the job has ended. */
  async records(id: string): Promise<string[]> {
    const work = await reach(this.bulk.hgetall(KEYS.work(id)));
    const count = Object.keys(work).filter((field) => field.startsWith("records:")).length;
    return Array.from({ length: count }, (_, task) => work[`records:${task}`]);
  }

  async progressOfTasks(id: string): Promise<{ plan: StoredPlan; unsaved: number[] } | undefined> {
    const key = KEYS.work(id);
    const [text, fields] = await reach(Promise.all([this.quick.hget(key, "plan"), this.quick.hkeys(key)]));
    if (text === null) return undefined;
    const plan: StoredPlan = JSON.parse(text);
    return { plan, unsaved: [...plan.tasks.keys()].filter((task) => !fields.includes(`records:${task}`)) };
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
    await this.run(scripts.RECORD_ATTEMPT, [id, all.length - 1, JSON.stringify(all), status, delayMs]);
  }

  async sweep(most: number): Promise<{ seen: number; unfinished: string[]; deliveries: DueDelivery[] }> {
    type Reply = [number, string[], [string, number, number][]];
    const [seen, unfinished, due] = await this.run<Reply>(scripts.SWEEP, ["", most]);
    return { seen, unfinished, deliveries: due.map(([id, attempt, delayMs]) => ({ id, attempt, delayMs })) };
  }

  /** The unfinished job that was accepted first, if that was before the given time. */
  async oldest(before: number): Promise<string | undefined> {
    const first = (status: string): Promise<string[]> =>
      this.quick.zrangebyscore(KEYS.status(status), "-inf", before, "WITHSCORES", "LIMIT", 0, 1);
    const found = await reach(Promise.all([first("running"), first("queued")]));
    return found.filter((entry) => entry.length > 0).sort((a, b) => Number(a[1]) - Number(b[1]))[0]?.[0];
  }

  /** Counts over all processes, for the metrics. */
  async totals(): Promise<Record<string, number>> {
    const depth = (status: string): Promise<number> => this.quick.zcard(KEYS.status(status));
    const [totals, queued, running] = await reach(
      Promise.all([this.quick.hgetall(KEYS.totals), depth("queued"), depth("running")]),
    );
    return { ...Object.fromEntries(Object.entries(totals).map(([k, v]) => [k, Number(v)])), queued, running };
  }

  private run<T>(script: string, args: (string | number)[], keys: string[] = []): Promise<T> {
    return reach(this.quick.eval(script, keys.length, ...keys, ...args)) as Promise<T>;
  }

  /** Large outputs go first, a batch at a time, since Redis answers nobody while it stores one. */
  private async runWith<T>(outputs: Outputs, script: string, args: (string | number)[]): Promise<T> {
    let batch: Outputs = {};
    let bytes = 0;
    for (const [field, value] of Object.entries(outputs)) {
      if (bytes > BATCH_BYTES) {
        await this.transact(batch, scripts.CHECK_DATA, [args[0]]);
        [batch, bytes] = [{}, 0];
      }
      batch[field] = value;
      bytes += value.length;
    }
    return this.transact(batch, script, args);
  }

  /** Outputs go beside the script in a transaction, since Lua would copy and hash every byte of them. */
  private transact<T>(outputs: Outputs, script: string, args: (string | number)[]): Promise<T> {
    const key = KEYS.data(String(args[0]));
    const { [DATA.result]: result, ...rest } = outputs;
    const transaction = this.bulk.multi();
    const fields = Object.entries(rest).flatMap(([field, value]) => [field, asArgument(value)]);
    if (fields.length > 0) transaction.hset(key, fields);
    // A task that ran twice gives the same numbers but other timings, and a result never changes.
    if (result) transaction.hsetnx(key, DATA.result, asArgument(result));
    const replies = transaction.eval(script, 0, ...args).exec();
    return reach(
      replies.then((all) => {
        for (const [error] of all ?? []) if (error) throw error;
        return all?.at(-1)?.[1] as T;
      }),
    );
  }
}

function asArgument(value: string | Uint8Array): string | Buffer {
  return typeof value === "string" ? value : Buffer.from(value.buffer, value.byteOffset, value.length);
}
