import type { Queue, QueueOptions } from "bullmq";
import type { Redis } from "ioredis";
import { bullmq } from "./libraries.js";
import { PREFIX, type StoredPlan, TASKS, WEBHOOKS } from "./store/format.js";
import type { DueDelivery } from "./store/job-store.js";

export interface TaskEntry {
  id: string;
  task: number;
}

export interface WebhookEntry {
  id: string;
  attempt: number;
}

/** Work under this many seconds counts as small, and is served in order of arrival. */
const SMALL_SECONDS = 0.05;
const FIRST = 1;

/**
 * A task ranks by the work that its job will have had once it is done. So a small job passes the rest of
 * a large study, two studies take turns, and one study's tasks keep their order, longest first.
 */
export function priorities(tasks: { seconds: number }[]): number[] {
  let served = 0;
  return tasks.map(({ seconds }) => {
    served += seconds;
    return FIRST + Math.ceil(4 * Math.log2(Math.max(1, served / SMALL_SECONDS)));
  });
}

/** Adding an entry that is already there changes nothing, so anyone may add one again when in doubt. */
export class Queues {
  private readonly tasks: Queue<TaskEntry>;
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
    this.tasks = new bullmq.Queue<TaskEntry>(TASKS, options).on("error", () => {});
    this.webhooks = new bullmq.Queue<WebhookEntry>(WEBHOOKS, options).on("error", () => {});
  }

  async addTasks(id: string, plan: StoredPlan, tasks = [...plan.tasks.keys()]): Promise<void> {
    const ranks = priorities(plan.tasks);
    await Promise.all(
      tasks.map((task) =>
        this.tasks.add("task", { id, task }, { jobId: `${id}-${task}`, priority: ranks[task] }),
      ),
    );
  }

  /** Puts a waiting task in line with the small jobs. */
  async promote(id: string, task: number): Promise<void> {
    const entry = await this.tasks.getJob(`${id}-${task}`);
    if (entry && entry.priority > FIRST) await entry.changePriority({ priority: FIRST });
  }

  async addDelivery({ id, attempt, delayMs }: DueDelivery): Promise<void> {
    await this.webhooks.add("webhook", { id, attempt }, { jobId: `${id}-${attempt}`, delay: delayMs });
  }

  async close(): Promise<void> {
    await Promise.all([this.tasks.close(), this.webhooks.close()]);
  }
}
