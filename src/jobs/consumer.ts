import { setTimeout as sleep } from "node:timers/promises";
import type { Job } from "bullmq";
import type { Backend } from "./backend.js";
import { Unavailable } from "./errors.js";
import { bullmq } from "./libraries.js";
import { PREFIX } from "./store/format.js";

export interface Consumer {
  /** Takes no more entries, gives those in hand this long, and then hands them back to the queue. */
  close: (graceMs: number) => Promise<void>;
}

export interface ConsumerOptions {
  concurrency: number;
  /** After this long without a word from its holder, an entry goes to another process. */
  leaseSeconds: number;
}

/** The reason with which work is aborted when its process stops. */
export const HANDED_BACK = new Error("The process is stopping");

/** Thrown by a handler to have its entry come again later. */
export class NotNow extends Error {
  constructor(readonly delayMs: number) {
    super("Not now");
  }
}

/** Outwaits an outage or a full store, so that finished work is not thrown away. */
export async function persist<T>(command: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (let pause = 50; ; pause = Math.min(2 * pause, 1000)) {
    try {
      return await command();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      await sleep(pause, undefined, { signal });
    }
  }
}

const RETRY_MS = 500;

/** When Redis refuses to give out an entry, as a full one does, BullMQ asks again at once and for ever. */
class PausingWorker<Data> extends bullmq.Worker<Data> {
  protected override async moveToActive(token: string, name?: string): Promise<Job<Data>> {
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await sleep(RETRY_MS);
      throw error;
    }
  }
}

/** Works through a queue. `handle` may see an entry twice, and is to stop when its controller aborts. */
export function consume<Data>(
  backend: Backend,
  queue: string,
  { concurrency, leaseSeconds }: ConsumerOptions,
  handle: (entry: { id: string; data: Data }, controller: AbortController) => Promise<void>,
): Consumer {
  const inHand = new Set<AbortController>();
  let handingBack = false;
  const connection = backend.connectPatiently();
  const worker = new PausingWorker<Data>(
    queue,
    async (entry, token) => {
      const controller = new AbortController();
      inHand.add(controller);
      if (handingBack) controller.abort(HANDED_BACK);
      try {
        await handle({ id: entry.id as string, data: entry.data }, controller);
      } catch (err) {
        if (handingBack) {
          await entry.moveToWait(token);
          throw new bullmq.WaitingError();
        }
        if (err instanceof NotNow) {
          await entry.moveToDelayed(Date.now() + err.delayMs, token);
          throw new bullmq.DelayedError();
        }
        // The entry is dropped, and the sweeper adds it again if it is still needed.
        if (!controller.signal.aborted) backend.log.error({ entry: entry.id, err }, `Fault in ${queue}`);
      } finally {
        inHand.delete(controller);
      }
    },
    {
      connection,
      prefix: PREFIX,
      concurrency,
      lockDuration: Math.ceil(leaseSeconds * 1000),
      stalledInterval: Math.ceil(leaseSeconds * 250),
      // The store counts a task's starts, and fails the job with a reason.
      maxStalledCount: 1_000_000,
      runRetryDelay: RETRY_MS,
    },
  );
  worker.on("error", (err) => {
    if (connection.status === "ready") backend.log.warn({ err }, `Trouble in ${queue}`);
  });
  worker.on("stalled", (entry) => {
    backend.log.warn({ entry }, `Took back one of the ${queue} from a lost worker`);
  });

  const close = async (graceMs: number): Promise<void> => {
    const closed = worker.close();
    const within = (ms: number): Promise<void> =>
      Promise.race([closed, sleep(ms, undefined, { ref: false })]);
    await within(graceMs);
    handingBack = true;
    for (const controller of inHand) controller.abort(HANDED_BACK);
    // With the store down nothing can be handed back, and the leases run out instead.
    await within(2000);
  };
  return { close };
}
