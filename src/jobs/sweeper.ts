import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "./backend.js";
import { Unavailable } from "./errors.js";

const PAUSE_MS = 500;
const BATCH = 50;
/** Past this age the oldest job always has a task at the front, so small jobs cannot starve it. */
const PATIENCE_MS = 10_000;

async function sweep({ store, queues }: Backend): Promise<boolean> {
  const { seen, unfinished, deliveries } = await store.sweep(BATCH);
  const requeue = async (id: string): Promise<void> => {
    const state = await store.progressOfTasks(id);
    // With every task saved, any one of them assembles the result.
    if (state) await queues.addTasks(id, state.plan, state.unsaved.length > 0 ? state.unsaved : [0]);
  };
  await Promise.all([...unfinished.map(requeue), ...deliveries.map((due) => queues.addDelivery(due))]);

  const oldest = await store.oldest(Date.now() - PATIENCE_MS);
  if (oldest) {
    const next = (await store.progressOfTasks(oldest))?.unsaved[0];
    if (next !== undefined) await queues.promote(oldest, next);
  }
  return seen === BATCH;
}

/**
 * Runs in every process until the signal. It ends jobs at their deadline, removes them when they expire,
 * and queues again whatever a crash between two commands left out.
 */
export async function keepSweeping(backend: Backend, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const more = await sweep(backend).catch((err) => {
      if (!(err instanceof Unavailable || signal.aborted)) backend.log.warn({ err }, "A sweep failed");
    });
    if (!more) await sleep(PAUSE_MS, undefined, { signal }).catch(() => {});
  }
}
