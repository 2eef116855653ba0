// What is kept in Redis. Every later release must read all of it: see "Stored format" in docs/running.md.
import { createHash } from "node:crypto";
import type { Warning } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import type { Task } from "../../study/plan.js";

export const FORMAT = 2;
export const PREFIX = "vsbdf2";
export const TASKS = "tasks";
export const WEBHOOKS = "webhooks";

export const KEYS = {
  job: (id: string): string => `${PREFIX}:job:${id}`,
  work: (id: string): string => `${PREFIX}:work:${id}`,
  data: (id: string): string => `${PREFIX}:data:${id}`,
  index: (owner: string, term: string): string => `${PREFIX}:index:${owner}:${term}`,
  idempotency: (owner: string, key: string): string => `${PREFIX}:idempotency:${owner}:${digest(key)}`,
  status: (status: string): string => `${PREFIX}:${status}`,
  /** An owner's waiting tasks; the owners who have any; each owner's time served; what each ticket holds. */
  line: (owner: string): string => `${PREFIX}:line:${owner}`,
  turns: `${PREFIX}:turns`,
  served: `${PREFIX}:served`,
  held: `${PREFIX}:held`,
  /** BullMQ's. */
  ticket: (id: string): string => `${PREFIX}:${TASKS}:${id}`,
  freeTickets: `${PREFIX}:${TASKS}:wait`,
  due: `${PREFIX}:due`,
  sequence: `${PREFIX}:sequence`,
  totals: `${PREFIX}:totals`,
  probe: `${PREFIX}:probe`,
  ended: `${PREFIX}:ended`,
};

const PASSING_KEYS = [`${PREFIX}:${TASKS}:`, `${PREFIX}:${WEBHOOKS}:`, KEYS.probe, KEYS.ended];

/** Whether a key must outlive a restart. */
export function isLasting(key: string): boolean {
  return key.startsWith(`${PREFIX}:`) && !PASSING_KEYS.some((start) => key.startsWith(start));
}

/** The fields of a job's data hash. */
export const DATA = {
  result: "result",
  /** By scheme: the number of its finest level, and the times of its fields. */
  finest: (scheme: number): string => `finest:${scheme}`,
  /** By scheme, if any: how many of its coarsest levels the result leaves out. */
  dropped: (scheme: number): string => `dropped:${scheme}`,
  history: (scheme: number, level: number): string => `history:${scheme}:${level}`,
  field: (scheme: number, index: number): string => `field:${scheme}:${index}`,
};

export interface Finest {
  level: number;
  times: number[];
}

/** What a worker needs beside the spec. The limits are those under which the job was accepted. */
export interface StoredPlan {
  tasks: Task[];
  warnings: Warning[];
  limits: Limits;
}

/** Upper bounds, in seconds, of the histograms of waits and run times. */
export const BUCKETS = [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800];

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}

export function labelTerm(key: string, value?: string): string {
  return `label:${digest(JSON.stringify([key, value]))}`;
}
