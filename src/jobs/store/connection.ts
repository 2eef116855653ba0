import { once } from "node:events";
import { isIP } from "node:net";
import type { Callback, Redis, RedisOptions } from "ioredis";
import type { Logger } from "pino";
import { StoreFull, Unavailable } from "../errors.js";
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
  /** Results, fields and large specs, on a connection of their own so that no poll waits behind one. */
  bulk: { ...FAIL_FAST, socketTimeout: 60_000 },
  /** BullMQ's workers and the subscriber, which outwait an outage. */
  patient: { maxRetriesPerRequest: null },
};

/** What a Redis that forbids INFO is taken to say. BullMQ reads the version, and asks no more than this. */
const ASSUMED_INFO = "redis_version:6.2.0\r\n";

/** BullMQ makes connections of its own with `duplicate`, so what holds for all of them is in a class. */
class Connection extends ioredis.Redis {
  constructor(url: string, options: RedisOptions) {
    super(url, options);
    this.duplicate = (more): Redis => new Connection(url, { ...options, ...more });

    // Commands report their own failures, and logOutages tells of the connection's.
    this.on("error", (error: Error & { command?: { name: string } }) => {
      // ioredis would carry on in database 0.
      if (error.command?.name === "select") this.stream.destroy();
    });

    // A BullMQ worker whose first INFO fails spins for ever, and starves the event loop.
    this.info = ((done?: Callback<string>): Promise<string> => {
      const reply = (this.call("info") as Promise<string>).catch((error: Error) => {
        // With a callback this is ioredis' check that Redis is ready, which must see other failures.
        if (done && !/^NOPERM|unknown command/.test(error.message)) throw error;
        return ASSUMED_INFO;
      });
      if (done) reply.then((text) => done(null, text), done);
      return reply;
    }) as Redis["info"];
  }
}

/** Hosts that serve many stores at one address tell them apart by the name in the TLS greeting. */
function tlsOptions(url: string): RedisOptions {
  if (!url.startsWith("rediss://")) return {};
  const host = new URL(url).hostname.replace(/^\[|\]$/g, "");
  return { tls: isIP(host) ? {} : { servername: host } };
}

export function connect(url: string, kind: Kind): Redis {
  return new Connection(url, {
    ...KINDS[kind],
    ...tlsOptions(url),
    connectTimeout: 3000,
    keepAlive: 10_000,
    disconnectTimeout: 100,
    maxLoadingRetryTime: 200,
    retryStrategy: (tries) => Math.min(25 * tries, 500),
    // After a failover the old primary is read-only, and the name points elsewhere.
    reconnectOnError: (error) => error.message.startsWith("READONLY"),
  });
}

/** Resolves when the connection is up, a try has failed, or the time is out. Gives the failure, if any. */
export async function firstTry(redis: Redis, ms: number): Promise<Error | undefined> {
  const signal = AbortSignal.timeout(ms);
  return once(redis, "ready", { signal }).then(
    () => undefined,
    (error) => (signal.aborted ? undefined : error),
  );
}

/** One line when the store goes and one when it is back, and one more only if the reason changes. */
export function logOutages(redis: Redis, log: Logger): void {
  const reasons = new Set<string | undefined>();
  redis.on("error", (error: NodeJS.ErrnoException) => {
    const reason = error.message || error.code;
    if (!reasons.has(reason)) log.error({ reason }, "The store does not answer; still trying");
    reasons.add(reason);
  });
  redis.on("ready", () => {
    if (reasons.size > 0) log.info("The store is back");
    reasons.clear();
  });
}

const PASSING_REPLIES = /\b(LOADING|READONLY|MISCONF|BUSY|MASTERDOWN|NOREPLICAS|NOAUTH|NOPERM)\b/;

/** Turns the failures that pass, by themselves or by an operator's hand, into Unavailable. */
export async function reach<T>(command: Promise<T>): Promise<T> {
  try {
    return await command;
  } catch (thrown) {
    // A refused transaction holds its reason in previousErrors.
    const { previousErrors } = thrown as { previousErrors?: Error[] };
    const error = previousErrors?.[0] ?? (thrown as Error);
    if (error.name !== "ReplyError") throw new Unavailable("The job store does not answer");
    if (/\bOOM\b|invalid bulk length/.test(error.message)) throw new StoreFull();
    const passing = PASSING_REPLIES.exec(error.message);
    throw passing ? new Unavailable(`The job store refuses commands (${passing[0]})`) : error;
  }
}
