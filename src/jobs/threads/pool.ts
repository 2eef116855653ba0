import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { ThreadTimeout, Unavailable } from "../errors.js";
import { type Call, type Handlers, movable, PROGRESS, type Reply, revive, STOP } from "./protocol.js";

const PROGRESS_MS = 200;
/** How long a thread has to stop by itself, and so stay warm, before it is ended. */
const STOP_GRACE_MS = 250;
const MOST_WAITING = 2000;

export interface CallOptions {
  signal?: AbortSignal;
  /** Counted from when a thread takes the call. */
  timeoutMs?: number;
  /** Called every PROGRESS_MS while the call runs, whether or not the progress has changed. */
  onProgress?: (progress: number) => void;
}

interface Pending extends Call, CallOptions {
  resolve: (value: never) => void;
  reject: (error: unknown) => void;
}

interface Thread {
  worker: Worker;
  shared: Float64Array;
  /** Set while the thread has a call. */
  settle?: (reply: Reply | Error) => void;
}

/** Threads run compiled code, also when the sources are loaded directly, as tests do. */
export function threadFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#threads/${name}`);
}

/**
 * Runs the handlers of one file in this folder, a call a thread. General pools can stop a synchronous
 * loop only by ending its thread, which throws the compiled code away; this one asks first.
 */
export class ThreadPool<H extends Handlers> {
  private readonly threads: Thread[] = [];
  private readonly waiting: Pending[] = [];
  private closed = false;

  /** `warmUp` starts `warm` threads, and the rest up to `size` start when calls need them. */
  constructor(
    private readonly file: string,
    readonly size: number,
    private readonly warm = 0,
  ) {}

  call<M extends keyof H & string>(
    method: M,
    input: Parameters<H[M]>[0],
    options: CallOptions = {},
  ): Promise<Awaited<ReturnType<H[M]>>> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new Unavailable("The service is stopping");
      if (this.waiting.length >= MOST_WAITING) throw new Unavailable("Too many requests are waiting");
      this.waiting.push({ method, input, ...options, resolve, reject });
      this.dispatch();
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    const error = new Unavailable("The service is stopping");
    for (const call of this.waiting.splice(0)) call.reject(error);
    await Promise.all([...this.threads].map((thread) => this.discard(thread, error)));
  }

  warmUp(): void {
    while (!this.closed && this.threads.length < this.warm) this.spawn();
  }

  private spawn(): Thread {
    const shared = new Float64Array(new SharedArrayBuffer(16));
    const thread: Thread = { worker: new Worker(this.file, { workerData: shared }), shared };
    thread.worker
      .on("message", (reply: Reply) => {
        thread.settle?.(reply);
        if (reply.bloated) this.replace(thread);
        else this.dispatch();
      })
      .on("error", (error) => void this.discard(thread, error))
      .on("exit", (code) => void this.discard(thread, new Error(`A thread exited with code ${code}`)));
    this.threads.push(thread);
    return thread;
  }

  private async discard(thread: Thread, error?: Error): Promise<void> {
    const index = this.threads.indexOf(thread);
    if (index < 0) return;
    this.threads.splice(index, 1);
    if (error) thread.settle?.(error);
    this.dispatch();
    await thread.worker.terminate();
  }

  private replace(thread: Thread, error?: Error): void {
    void this.discard(thread, error);
    this.warmUp();
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const idle = this.threads.find((thread) => !thread.settle);
      if (!idle && this.threads.length >= this.size) return;
      const call = this.waiting.shift() as Pending;
      if (call.signal?.aborted) call.reject(call.signal.reason);
      else this.start(idle ?? this.spawn(), call);
    }
  }

  private start(thread: Thread, call: Pending): void {
    const { method, input, signal, timeoutMs, onProgress } = call;
    const timers: NodeJS.Timeout[] = [];
    const endAfter = (ms: number): void => {
      timers.push(setTimeout(() => this.replace(thread, new ThreadTimeout(`Stopped after ${ms} ms`)), ms));
    };
    const stop = (): void => {
      thread.shared[STOP] = 1;
      endAfter(STOP_GRACE_MS);
    };
    thread.settle = (reply) => {
      thread.settle = undefined;
      for (const timer of timers) clearTimeout(timer);
      signal?.removeEventListener("abort", stop);
      if (signal?.aborted) call.reject(signal.reason);
      else if (reply instanceof Error) call.reject(reply);
      else if (reply.error) call.reject(revive(reply.error));
      else call.resolve(reply.value as never);
    };
    thread.shared.fill(0);
    thread.worker.postMessage({ method, input } satisfies Call, movable(input));
    signal?.addEventListener("abort", stop);
    if (timeoutMs) endAfter(timeoutMs);
    if (onProgress) timers.push(setInterval(() => onProgress(thread.shared[PROGRESS]), PROGRESS_MS));
  }
}
