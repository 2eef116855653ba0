import type { Redis } from "ioredis";
import { reach } from "./connection.js";
import { KEYS } from "./format.js";
import * as lua from "./lua/tasks.js";
import { type Outputs, runScript, runWithOutputs } from "./scripts.js";

/** The spec and the plan stay JSON text until they reach a thread. */
export interface Claim {
  id: string;
  task: number;
  plan: string;
  /** Only if it is small. */
  spec?: string;
  /** How often this task has been started, this time included. */
  starts: number;
  /** Every task is saved, and only the result is left to assemble. */
  saved: boolean;
}

/** The store as a worker sees it. A ticket is the id of an entry in the queue: see lua/lines.ts. */
export class TaskStore {
  constructor(
    private readonly quick: Redis,
    private readonly bulk: Redis,
  ) {}

  /** Nothing, when no task is waiting. */
  async start(ticket: string): Promise<Claim | undefined> {
    type Reply = [string, number, string, number, number, string | null] | null;
    const reply = await runScript<Reply>(this.quick, lua.START, ["", ticket]);
    if (!reply) return undefined;
    const [id, task, plan, starts, saved, spec] = reply;
    return { id, task, plan, starts, saved: saved === 1, spec: spec ?? undefined };
  }

  async release(ticket: string): Promise<void> {
    await runScript(this.quick, lua.RELEASE, ["", ticket]);
  }

  async handBack(ticket: string): Promise<void> {
    await runScript(this.quick, lua.HAND_BACK, ["", ticket]);
  }

  /** `share` is the part of the whole job that this task has done. False once the job has ended. */
  async advance(id: string, task: number, share: number): Promise<boolean> {
    return (await runScript(this.quick, lua.ADVANCE, [id, task, share])) === 1;
  }

  /** True when no task of the job is left. */
  async save(id: string, task: number, share: number, records: string, outputs: Outputs): Promise<boolean> {
    return (await runWithOutputs(this.bulk, lua.SAVE, [id, task, share, records], outputs)) === 1;
  }

  /** By task, in the plan's order. Empty once the job has ended. */
  async records(id: string): Promise<string[]> {
    const work = await reach(this.bulk.hgetall(KEYS.work(id)));
    const count = Object.keys(work).filter((field) => field.startsWith("records:")).length;
    return Array.from({ length: count }, (_, task) => work[`records:${task}`]);
  }

  /** Null once the job has ended. */
  storedBytes(id: string): Promise<number | null> {
    return runScript(this.quick, lua.STORED_BYTES, [id]);
  }
}
