import { EventEmitter } from "node:events";
import type { Backend } from "./backend.js";
import { KEYS } from "./store/format.js";
import type { StoredJob } from "./store/record.js";

/** All who watch one job share a read for this long, so the store's load does not grow with their number. */
const SHARED_MS = 100;

/** Follows jobs as they change. */
export class Watcher {
  /** Emits a job's id when it ends. Messages can be missed, so this only cuts a pause between reads short. */
  private readonly endings = new EventEmitter().setMaxListeners(0);
  private readonly recent = new Map<string, Promise<StoredJob | undefined>>();
  private longestPauseMs = Infinity;

  constructor(private readonly backend: Backend) {
    const subscriber = backend.connectPatiently();
    subscriber.on("message", (_channel, id: string) => {
      this.recent.delete(id);
      this.endings.emit(id);
    });
    subscriber.subscribe(KEYS.ended).catch(({ name, message }: Error) => {
      if (name !== "ReplyError") return;
      this.longestPauseMs = SHARED_MS;
      backend.log.warn(
        { reason: message },
        `Redis refuses the channel ${KEYS.ended}, so waiting clients poll`,
      );
    });
  }

  /** The job now, then every `pauseMs` and as soon as it ends, until the signal aborts. */
  async *watch(id: string, pauseMs: number, signal: AbortSignal): AsyncGenerator<StoredJob | undefined> {
    let wake = (): void => {};
    const onEvent = (): void => wake();
    this.endings.on(id, onEvent);
    signal.addEventListener("abort", onEvent);
    const timer = setInterval(onEvent, Math.min(pauseMs, this.longestPauseMs));
    try {
      for (let isFirst = true; ; isFirst = false) {
        // Set before the read, so that an end during the read is not slept through.
        const woken = new Promise<void>((resolve) => {
          wake = resolve;
        });
        yield await this.read(id, isFirst);
        if (signal.aborted) return;
        await woken;
      }
    } finally {
      clearInterval(timer);
      signal.removeEventListener("abort", onEvent);
      this.endings.off(id, onEvent);
    }
  }

  private read(id: string, afresh: boolean): Promise<StoredJob | undefined> {
    const shared = !afresh && this.recent.get(id);
    if (shared) return shared;
    const job = this.backend.store.get(id);
    if (this.endings.listenerCount(id) === 1) {
      this.recent.delete(id);
      return job;
    }
    this.recent.set(id, job);
    setTimeout(() => this.recent.delete(id), SHARED_MS);
    return job;
  }
}
