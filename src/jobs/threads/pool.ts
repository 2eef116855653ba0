import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { ThreadTimeout, Unavailable } from "../errors.js";
import { Turns } from "../turns.js";
import {
  type Call,
  type Handlers,
  LOADED,
  movable,
  PROGRESS,
  type Reply,
  revive,
  SPARE,
  STOP,
} from "./protocol.js";

const PROGRESS_MS = 200;
/** How long a thread has to stop by itself, and so stay warm, before it is ended. */
const STOP_GRACE_MS = 250;

export interface PoolOptions {
  size: number;
  /** How many threads `warmUp` starts. The rest start when calls need them. */
  warm?: number;
  /** The most threads that one owner's calls take at once. */
  ofOneOwner?: number;
  /** A thread whose JavaScript heap outgrows this is ended. */
  heapMb?: number;
}

export interface CallOptions {
  /** Owners take turns. */
  owner?: string;
  signal?: AbortSignal;
  /** Counted from when a thread has loaded and takes the call. */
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
  loaded: boolean;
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
  readonly size: number;
  private readonly threads: Thread[] = [];
  private readonly turns: Turns;
  private closed = false;

  constructor(
    private readonly file: string,
    private readonly options: PoolOptions,
  ) {
    this.size = options.size;
    this.turns = new Turns(options.size, options.ofOneOwner);
  }

  async call<M extends keyof H & string>(
    method: M,
    input: Parameters<H[M]>[0],
    options: CallOptions = {},
  ): Promise<Awaited<ReturnType<H[M]>>> {
    const free = await this.turns.take(options.owner ?? "", options.signal);
    try {
      if (this.closed) throw new Unavailable("The service is stopping");
      options.signal?.throwIfAborted();
      const thread = this.threads.find(({ settle }) => !settle) ?? this.spawn();
      return await new Promise<never>((resolve, reject) =>
        this.start(thread, { method, input, ...options, resolve, reject }),
      );
    } finally {
      free();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    const error = new Unavailable("The service is stopping");
    await Promise.all([...this.threads].map((thread) => this.discard(thread, error)));
  }

  warmUp(): void {
    while (!this.closed && this.threads.length < (this.options.warm ?? 0)) this.spawn();
  }

  private spawn(): Thread {
    const shared = new Float64Array(new SharedArrayBuffer(24));
    const resourceLimits = { maxOldGenerationSizeMb: this.options.heapMb };
    const thread: Thread = {
      worker: new Worker(this.file, { workerData: shared, resourceLimits }),
      shared,
      loaded: false,
    };
    thread.worker
      .on("message", (reply: Reply | typeof LOADED) => {
        thread.loaded = true;
        if (reply === LOADED) return;
        thread.settle?.(reply);
        if (reply.bloated) this.replace(thread);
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
    await thread.worker.terminate();
  }

  private replace(thread: Thread, error?: Error): void {
    void this.discard(thread, error);
    this.warmUp();
  }

  private lendCores(): void {
    const busy = this.threads.filter(({ settle }) => settle);
    for (const [i, { shared }] of busy.entries()) shared[SPARE] = +(i < this.size - busy.length);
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
      this.lendCores();
      for (const timer of timers) clearTimeout(timer);
      signal?.removeEventListener("abort", stop);
      if (signal?.aborted) call.reject(signal.reason);
      else if (reply instanceof Error) call.reject(reply);
      else if (reply.error) call.reject(revive(reply.error));
      else call.resolve(reply.value as never);
    };
    thread.shared.fill(0);
    this.lendCores();
    thread.worker.postMessage({ method, input } satisfies Call, movable(input));
    signal?.addEventListener("abort", stop);
    if (timeoutMs && thread.loaded) endAfter(timeoutMs);
    else if (timeoutMs) thread.worker.once("message", () => endAfter(timeoutMs));
    if (onProgress) timers.push(setInterval(() => onProgress(thread.shared[PROGRESS]), PROGRESS_MS));
  }
}
