import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "./backend.js";
import { Unavailable } from "./errors.js";

const PAUSE_MS = 500;
const BATCH = 50;

async function sweep({ store, queues }: Backend): Promise<boolean> {
  const { seen, deliveries, tickets } = await store.sweep(BATCH);
  await Promise.all([queues.addTickets(tickets), ...deliveries.map((due) => queues.addDelivery(due))]);
  return seen === BATCH;
}

/**
 * Runs in every process until the signal. It ends jobs at their deadline, removes them when they expire,
 * and queues again whatever a crash between two commands left out.
 */
export async function keepSweeping(backend: Backend, signal: AbortSignal): Promise<void> {
  const report = (err: unknown): void => {
    if (!(err instanceof Unavailable || signal.aborted)) backend.log.warn({ err }, "A sweep failed");
  };
  await backend.store.sweepSoon().catch(report);
  while (!signal.aborted) {
    const more = await sweep(backend).catch(report);
    if (!more) await sleep(PAUSE_MS, undefined, { signal }).catch(() => {});
  }
}
