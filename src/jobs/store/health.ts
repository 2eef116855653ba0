import type { Redis } from "ioredis";
import { z } from "zod";
import { reach } from "./connection.js";
import { KEYS } from "./format.js";

export const storeHealthSchema = z.object({
  kind: z.enum(["external", "redis-server", "in-process"]),
  persistence: z.enum(["aof", "snapshots", "none", "unknown"]),
  durable: z.boolean().describe("Whether acknowledged jobs outlive a crash of the store"),
  warnings: z.array(z.string()),
});
export type StoreHealth = z.infer<typeof storeHealthSchema>;
export type StoreKind = StoreHealth["kind"];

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

/** Throws Unavailable unless the store takes a write, which a full or read-only one does not. */
export async function checkStore(redis: Redis, kind: StoreKind): Promise<StoreHealth> {
  const [, info] = await Promise.all([
    reach(redis.set(KEYS.probe, 1, "PX", 1000)),
    kind === "in-process" ? "" : redis.info().catch(() => ""),
  ]);
  const persistence = kind === "in-process" ? "none" : await persistenceOf(redis, info);
  const warnings = [...WARNINGS[persistence]];
  if (/^maxmemory_policy:allkeys/m.test(info)) {
    warnings.push("Redis drops jobs when it is full: set its maxmemory-policy to noeviction");
  }
  return { kind, persistence, durable: persistence === "aof", warnings };
}
