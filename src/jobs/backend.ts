import type { Redis } from "ioredis";
import type { Logger } from "pino";
import type { Outcome } from "./job.js";
import { Queues } from "./queues.js";
import { connect, firstTry, logOutages } from "./store/connection.js";
import { checkStore, hasRoom, type StoreAddress, type StoreHealth } from "./store/health.js";
import { JobStore } from "./store/job-store.js";
import { refuseWrongAddress, refuseWrongServer } from "./store/rights.js";
import type { Outputs } from "./store/scripts.js";
import { TaskStore } from "./store/task-store.js";

const GREETING_MS = 3000;

/** A process's hold on the store and the queues, which its API and its workers share. */
export class Backend {
  readonly store: JobStore;
  readonly tasks: TaskStore;
  readonly queues: Queues;
  private readonly quick: Redis;
  private readonly connections: Redis[];
  private readonly firstTries: Promise<(Error | undefined)[]>;

  constructor(
    private readonly address: StoreAddress,
    readonly log: Logger,
    basePath: string,
  ) {
    this.quick = connect(address.url, "quick");
    const bulk = connect(address.url, "bulk");
    this.connections = [this.quick, bulk];
    this.firstTries = Promise.all(this.connections.map((redis) => firstTry(redis, GREETING_MS)));
    this.store = new JobStore(this.quick, bulk, basePath);
    this.tasks = new TaskStore(this.quick, bulk);
    this.queues = new Queues(this.quick);
    logOutages(this.quick, log);
  }

  /** A further connection that outwaits an outage. It closes with the backend. */
  connectPatiently(): Redis {
    const redis = connect(this.address.url, "patient");
    this.connections.push(redis);
    return redis;
  }

  /** Gives the store a moment to answer, and logs what it will not keep. Throws if it is set up wrongly. */
  async greet(): Promise<void> {
    for (const failure of await this.firstTries) if (failure) refuseWrongAddress(failure);
    if (this.address.kind === "external") await refuseWrongServer(this.quick);
    const health = await this.health().catch(() => undefined);
    for (const warning of health?.warnings ?? []) this.log.warn({ store: this.address.kind }, warning);
  }

  health(): Promise<StoreHealth> {
    return checkStore(this.quick, this.address);
  }

  hasRoom(): Promise<boolean> {
    return hasRoom(this.quick);
  }

  /** Ends a job, unless it has ended, and sets off its webhook. */
  async finish(id: string, outcome: Outcome, outputs?: Outputs): Promise<void> {
    const { ended, notify } = await this.store.finish(id, outcome, outputs);
    if (notify) this.queueSoon(id, this.queues.addDelivery({ id, attempt: 0, delayMs: 0 }));
    if (!ended) return;
    const verdict = "verdict" in outcome ? outcome.verdict.status : undefined;
    const code = "error" in outcome ? outcome.error.code : undefined;
    this.log.info({ jobId: id, status: outcome.status, verdict, code }, "Job ended");
  }

  /** Nobody need wait for an entry to be queued: if it is lost, the sweeper adds it again. */
  queueSoon(id: string, adding: Promise<void>): void {
    adding.catch((err) => this.log.warn({ jobId: id, err }, "Not queued yet; the sweeper will do it"));
  }

  async close(): Promise<void> {
    await this.queues.close();
    for (const redis of this.connections) redis.disconnect();
  }
}
