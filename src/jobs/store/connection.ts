import { once } from "node:events";
import type { Redis, RedisOptions } from "ioredis";
import type { Logger } from "pino";
import { Unavailable } from "../errors.js";
import { ioredis } from "../libraries.js";

const FAIL_FAST: RedisOptions = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
};

type Kind = "quick" | "bulk" | "patient";

const KINDS: Record<Kind, RedisOptions> = {
  /** Small commands, which a request waits for. */
  quick: { ...FAIL_FAST, commandTimeout: 1500, socketTimeout: 5000 },
  /** Results and fields, on a connection of their own so that no poll waits behind one. */
  bulk: { ...FAIL_FAST, socketTimeout: 60_000 },
  /** BullMQ's workers and the subscriber, which outwait an outage. */
  patient: { maxRetriesPerRequest: null },
};

export function connect(url: string, kind: Kind): Redis {
  const redis = new ioredis.Redis(url, {
    ...KINDS[kind],
    connectTimeout: 3000,
    keepAlive: 10_000,
    disconnectTimeout: 100,
    maxLoadingRetryTime: 200,
    retryStrategy: (tries) => Math.min(25 * tries, 500),
    // After a failover the old primary is read-only, and the name points elsewhere.
    reconnectOnError: (error) => error.message.startsWith("READONLY"),
  });
  // Commands report their own failures, and logOutages tells of the connection's.
  return redis.on("error", () => {});
}

/** Resolves when the connection is up or the time is out, whichever is first. */
export async function whenReady(redis: Redis, ms: number): Promise<void> {
  const signal = AbortSignal.timeout(ms);
  while (redis.status !== "ready" && !signal.aborted) await once(redis, "ready", { signal }).catch(() => {});
}

/** One line when the store goes and one when it is back, however many reconnections fail between. */
export function logOutages(redis: Redis, log: Logger): void {
  let down = false;
  redis.on("error", (error: NodeJS.ErrnoException) => {
    if (!down) log.error({ reason: error.message || error.code }, "The store does not answer; still trying");
    down = true;
  });
  redis.on("ready", () => {
    if (down) log.info("The store is back");
    down = false;
  });
}

const PASSING_REPLIES = /\b(LOADING|READONLY|MISCONF|BUSY|MASTERDOWN|NOREPLICAS|NOAUTH)\b/;

/** Turns the failures that pass by themselves into Unavailable. */
export async function reach<T>(command: Promise<T>): Promise<T> {
  try {
    return await command;
  } catch (thrown) {
    // A refused transaction holds its reason in previousErrors.
    const { previousErrors } = thrown as { previousErrors?: Error[] };
    const error = previousErrors?.[0] ?? (thrown as Error);
    if (error.name !== "ReplyError") throw new Unavailable("The job store does not answer");
    if (/\bOOM\b/.test(error.message)) {
      throw new Unavailable("The job store is full: delete jobs, lower RETENTION_SECONDS or raise maxmemory");
    }
    const passing = PASSING_REPLIES.exec(error.message);
    throw passing ? new Unavailable(`The job store refuses commands (${passing[0]})`) : error;
  }
}
