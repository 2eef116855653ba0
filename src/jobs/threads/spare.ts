// A solving thread's own second thread. The solver is one synchronous call, so it waits on shared memory.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Errand, Outcome, SpareThread } from "../../study/accuracy/ahead.js";
import { threadFile } from "./pool.js";
import { HEAP_MB } from "./pools.js";
import { SPARE } from "./protocol.js";

/** Slots of an Int32Array. Errands are numbered from 1: the one wanted, and the last that has ended. */
export const SLOT = { isReady: 0, wanted: 1, ended: 2, workMs: 3, isBloated: 4 };

export interface Link {
  port: MessagePort;
  slots: Int32Array;
  /** What the solving thread shares with its pool. */
  shared: Float64Array;
}

const POLL_MS = 50;
/** A thread that dies cannot say so to one that waits. After this long with no step, it is given up. */
const SILENCE_MS = 20_000;
/** Its memory goes back to the system after this long unused. */
const IDLE_MS = 30_000;

export class Spare implements SpareThread {
  private thread: (Link & { worker: Worker }) | undefined;
  private idle: NodeJS.Timeout | undefined;
  private errands = 0;

  constructor(private readonly shared: Float64Array) {}

  start(errand: Errand): boolean {
    if (!this.shared[SPARE]) return false;
    this.thread ??= this.spawn();
    const { slots, port } = this.thread;
    if (!Atomics.load(slots, SLOT.isReady)) return false;
    Atomics.store(slots, SLOT.wanted, ++this.errands);
    port.postMessage({ number: this.errands, errand });
    return true;
  }

  isBusy(): boolean {
    return !!this.thread && Atomics.load(this.thread.slots, SLOT.ended) !== this.errands;
  }

  collect(onWork: (seconds: number) => void): Outcome | undefined {
    const { slots, port } = this.thread as Link;
    for (let silence = 0, before = -1; this.isBusy(); silence += POLL_MS) {
      const [ended, work] = [Atomics.load(slots, SLOT.ended), Atomics.load(slots, SLOT.workMs)];
      if (work !== before) [silence, before] = [0, work];
      if (silence > SILENCE_MS) return void this.end();
      onWork(work / 1000);
      if (ended !== this.errands) Atomics.wait(slots, SLOT.ended, ended, POLL_MS);
    }
    for (;;) {
      const reply: { number: number; outcome: Outcome } | undefined = receiveMessageOnPort(port)?.message;
      if (!reply || reply.number === this.errands) return reply?.outcome;
    }
  }

  /** Call it when a task ends. */
  release(): void {
    if (!this.thread) return;
    const { slots } = this.thread;
    Atomics.store(slots, SLOT.wanted, 0);
    clearTimeout(this.idle);
    if (Atomics.load(slots, SLOT.isBloated)) this.end();
    else this.idle = setTimeout(() => this.end(), IDLE_MS).unref();
  }

  private end(): void {
    void this.thread?.worker.terminate();
    this.thread = undefined;
  }

  private spawn(): Link & { worker: Worker } {
    const { port1, port2 } = new MessageChannel();
    const link = { slots: new Int32Array(new SharedArrayBuffer(32)), shared: this.shared };
    const worker = new Worker(threadFile("errands"), {
      workerData: { ...link, port: port2 } satisfies Link,
      transferList: [port2],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB.solve },
    });
    worker.on("error", () => this.end()).unref();
    return { ...link, port: port1, worker };
  }
}
