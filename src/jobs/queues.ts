import { randomUUID } from "node:crypto";
import type { Queue, QueueOptions } from "bullmq";
import type { Redis } from "ioredis";
import { bullmq } from "./libraries.js";
import { PREFIX, TASKS, WEBHOOKS } from "./store/format.js";
import type { DueDelivery } from "./store/job-store.js";

export interface WebhookEntry {
  id: string;
  attempt: number;
}

/** An entry too many does no harm, so anyone may add one when in doubt. */
export class Queues {
  private readonly tickets: Queue;
  private readonly webhooks: Queue<WebhookEntry>;

  constructor(connection: Redis) {
    const options: QueueOptions = {
      connection,
      prefix: PREFIX,
      // Without both of these, an add hangs while Redis is down.
      skipWaitingForReady: true,
      skipVersionCheck: true,
      skipMetasUpdate: true,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    };
    this.tickets = new bullmq.Queue(TASKS, options).on("error", () => {});
    this.webhooks = new bullmq.Queue<WebhookEntry>(WEBHOOKS, options).on("error", () => {});
  }

  /** Each is good for one task. BullMQ's own ids would start again if its keys were lost. */
  async addTickets(count: number): Promise<void> {
    const add = (): Promise<unknown> => this.tickets.add("ticket", {}, { jobId: randomUUID() });
    await Promise.all(Array.from({ length: count }, add));
  }

  async addDelivery({ id, attempt, delayMs }: DueDelivery): Promise<void> {
    await this.webhooks.add("webhook", { id, attempt }, { jobId: `${id}-${attempt}`, delay: delayMs });
  }

  async close(): Promise<void> {
    await Promise.all([this.tickets.close(), this.webhooks.close()]);
  }
}
