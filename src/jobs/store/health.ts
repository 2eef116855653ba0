import type { Redis } from "ioredis";
import { z } from "zod";
import { StoreFull } from "../errors.js";
import { reach } from "./connection.js";
import { KEYS } from "./format.js";

export const storeHealthSchema = z.object({
  kind: z.enum(["external", "redis-server", "in-process"]),
  persistence: z.enum(["aof", "snapshots", "none", "unknown"]),
  durable: z.boolean().describe("Whether acknowledged jobs outlive a crash of the store"),
  full: z.boolean().describe("While it is, new jobs are refused; reading and deleting still work"),
  warnings: z.array(z.string()),
});
export type StoreHealth = z.infer<typeof storeHealthSchema>;

export interface StoreAddress {
  kind: StoreHealth["kind"];
  url: string;
  /** An in-process store with no folder to write to. */
  volatile?: boolean;
  stop?: () => Promise<unknown>;
}

const WARNINGS = {
  aof: [],
  snapshots: ["Redis has appendonly off: if it crashes, the jobs since its last snapshot are lost"],
  none: ["The store keeps nothing on disk: jobs are lost when it stops"],
  unknown: ["Redis has appendonly off or will not say: jobs may be lost when it stops"],
};

async function persistenceOf(redis: Redis, info: string): Promise<StoreHealth["persistence"]> {
  if (/^aof_enabled:1/m.test(info)) return "aof";
  // Hosted services often forbid CONFIG.
  const [, save] = (await redis.config("GET", "save").catch(() => [])) as string[];
  if (save === undefined) return "unknown";
  return save ? "snapshots" : "none";
}

/** False if the store is full. Throws Unavailable if it takes no write for another reason. */
export async function hasRoom(redis: Redis): Promise<boolean> {
  try {
    await reach(redis.set(KEYS.probe, 1, "PX", 1000));
    return true;
  } catch (error) {
    if (error instanceof StoreFull) return false;
    throw error;
  }
}

export async function checkStore(redis: Redis, { kind, volatile }: StoreAddress): Promise<StoreHealth> {
  const [room, info] = await Promise.all([hasRoom(redis), kind === "in-process" ? "" : redis.info()]);
  const inProcess = volatile ? "none" : "aof";
  const persistence = kind === "in-process" ? inProcess : await persistenceOf(redis, info);
  const warnings = [...WARNINGS[persistence]];
  if (/^maxmemory_policy:allkeys/m.test(info)) {
    warnings.push("Redis drops jobs when it is full: set its maxmemory-policy to noeviction");
  }
  if (!room) warnings.push(new StoreFull().message);
  return { kind, persistence, durable: persistence === "aof", full: !room, warnings };
}
