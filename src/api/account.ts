import { EventEmitter, once } from "node:events";
import { Turns } from "../jobs/turns.js";

/** A socket's own buffer takes this much at once, so such a reply is never held for long. */
export const SMALL_BYTES = 2 ** 16;
/** While a key's clients hold this much, its further large replies wait. */
const HELD_BYTES = 64 * 2 ** 20;
/** Replies being made at once, for one key on one route. */
const MOST_LOADS = 3;

/** May be called twice: bytes that there is no room for are dropped, and made again when there is. */
export type Load = () => Promise<Uint8Array>;

interface Held {
  bytes: Promise<Uint8Array>;
  size: number;
  readers: number;
}

/** What one key's clients hold, by name, so that those who ask for the same bytes share them. */
export class Account {
  private readonly freed = new EventEmitter().setMaxListeners(0);
  private readonly loads = new Turns(Infinity, MOST_LOADS);
  private readonly held = new Map<unknown, Held>();
  private readonly loading = new Map<unknown, Promise<unknown>>();
  private used = 0;

  get isCrowded(): boolean {
    return this.freed.listenerCount("freed") > 0;
  }

  /** Keeps the bytes for as long as `use` takes. */
  async lend(
    name: unknown,
    route: string,
    load: Load,
    signal: AbortSignal,
    use: (bytes: Uint8Array) => Promise<void>,
  ): Promise<void> {
    let held = await this.shareOrLoad(name, route, load, signal);
    while (typeof held === "number") {
      if (this.used >= HELD_BYTES && !this.held.has(name))
        await once(this.freed, "freed", { signal }).catch(() => signal.throwIfAborted());
      else held = this.share(name) ?? this.keep(name, held, this.inTurn(route, undefined, load));
    }
    try {
      await use(await held.bytes);
    } finally {
      if (--held.readers === 0) {
        this.held.delete(name);
        this.used -= held.size;
        this.freed.emit("freed");
      }
    }
  }

  /** With no room, only the size. */
  private async shareOrLoad(
    name: unknown,
    route: string,
    load: Load,
    signal: AbortSignal,
  ): Promise<Held | number> {
    while (this.loading.has(name)) {
      const size = await this.loading.get(name)?.catch(() => {});
      if (typeof size === "number") return size;
    }
    const shared = this.share(name);
    if (shared) return shared;
    const loading = this.inTurn(route, signal, load)
      .finally(() => this.loading.delete(name))
      .then((bytes) => {
        const fits = bytes.length <= SMALL_BYTES || this.used < HELD_BYTES;
        return (
          this.share(name) ?? (fits ? this.keep(name, bytes.length, Promise.resolve(bytes)) : bytes.length)
        );
      });
    this.loading.set(name, loading);
    return loading;
  }

  private share(name: unknown): Held | undefined {
    const held = this.held.get(name);
    if (held) held.readers++;
    return held;
  }

  private keep(name: unknown, size: number, bytes: Promise<Uint8Array>): Held {
    const held = { bytes, size, readers: 1 };
    this.held.set(name, held);
    this.used += size;
    return held;
  }

  private async inTurn<T>(
    route: string,
    signal: AbortSignal | undefined,
    work: () => Promise<T>,
  ): Promise<T> {
    const free = await this.loads.take(route, signal);
    return work().finally(free);
  }
}
