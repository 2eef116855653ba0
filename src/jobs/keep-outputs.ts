import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "./backend.js";
import { persist } from "./consumer.js";
import { OutputsDoNotFit, Unavailable } from "./errors.js";

/** Outputs under this size are never the reason that a store is full, so they wait for room. */
const SMALL_BYTES = 2 ** 20;
const MOST_REFUSALS = 4;
const PAUSE_MS = 500;

/**
 * Stores `bytes` of a job's outputs by calling `write`. An outage, or a store that others have filled, is
 * outwaited, since no other job could end either. If the store has room but not for these outputs, or they
 * are what fills it, this throws OutputsDoNotFit. It gives up, with nothing, once the job has ended.
 */
export async function keepOutputs<T>(
  backend: Backend,
  id: string,
  bytes: number,
  write: () => Promise<T>,
  signal: AbortSignal,
): Promise<T | undefined> {
  for (let refusals = 0; ; ) {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
    }
    for (let mayFit = false; !mayFit; ) {
      await sleep(PAUSE_MS, undefined, { signal });
      const stored = await persist(() => backend.tasks.storedBytes(id), signal);
      if (stored === null) return undefined;
      mayFit = (await persist(() => backend.hasRoom(), signal)) || stored > SMALL_BYTES;
      if (mayFit && stored + bytes > SMALL_BYTES && ++refusals === MOST_REFUSALS) {
        throw new OutputsDoNotFit(Math.max(stored, bytes));
      }
    }
  }
}
