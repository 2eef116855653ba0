import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { reach } from "./connection.js";
import { DATA, KEYS } from "./format.js";
import { CHECK_DATA } from "./lua/tasks.js";

/** Named fields of a job's data hash. */
export type Outputs = Record<string, string | Uint8Array>;
type Arguments = (string | number)[];

const BATCH_BYTES = 2 ** 21;

const digests = new Map<string, string>();

function sha1(script: string): string {
  const digest = digests.get(script) ?? createHash("sha1").update(script).digest("hex");
  digests.set(script, digest);
  return digest;
}

export function runScript<T>(redis: Redis, script: string, args: Arguments, keys: string[] = []): Promise<T> {
  const reply = redis.evalsha(sha1(script), keys.length, ...keys, ...args).catch((error: Error) => {
    if (!error.message.startsWith("NOSCRIPT")) throw error;
    return redis.eval(script, keys.length, ...keys, ...args);
  });
  return reach(reply) as Promise<T>;
}

/** Large outputs go first, a batch at a time, since Redis answers nobody while it stores one. */
export async function runWithOutputs<T>(
  redis: Redis,
  script: string,
  args: Arguments,
  outputs: Outputs,
): Promise<T> {
  let batch: Outputs = {};
  let bytes = 0;
  for (const [field, value] of Object.entries(outputs)) {
    if (bytes > BATCH_BYTES) {
      await transact(redis, CHECK_DATA, [args[0]], batch);
      [batch, bytes] = [{}, 0];
    }
    batch[field] = value;
    bytes += value.length;
  }
  return transact(redis, script, args, batch);
}

/** Outputs go beside the script in a transaction, since Lua would copy and hash every byte of them. */
function transact<T>(redis: Redis, script: string, args: Arguments, outputs: Outputs): Promise<T> {
  const key = KEYS.data(String(args[0]));
  const { [DATA.result]: result, ...rest } = outputs;
  const transaction = redis.multi();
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

function asArgument(value: string | Uint8Array): string | Buffer {
  return typeof value === "string" ? value : Buffer.from(value.buffer, value.byteOffset, value.length);
}
