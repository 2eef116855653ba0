import { Unavailable } from "./errors.js";

const MOST_WAITING = 2000;

interface Line {
  running: number;
  waiting: Set<() => void>;
}

/** A number of places that keys share. A free one goes to the key that holds fewest, and on a tie in turn. */
export class Turns {
  /** In the order of their turns. */
  private readonly lines = new Map<string, Line>();
  private running = 0;

  constructor(
    private readonly places: number,
    private readonly placesOfKey = places,
  ) {}

  /** Resolves to the function that frees the place. Rejects if the signal aborts first. */
  take(key: string, signal?: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const line = this.lines.get(key) ?? { running: 0, waiting: new Set() };
      if (line.waiting.size >= MOST_WAITING) throw new Unavailable("Too many requests are waiting");
      let held = false;
      const free = (): void => {
        if (!held) return;
        held = false;
        this.running--;
        line.running--;
        this.lines.delete(key);
        if (line.running + line.waiting.size > 0) this.lines.set(key, line);
        this.admit();
      };
      const leave = (): void => {
        line.waiting.delete(enter);
        if (line.running + line.waiting.size === 0) this.lines.delete(key);
        reject(signal?.reason);
      };
      const enter = (): void => {
        signal?.removeEventListener("abort", leave);
        line.waiting.delete(enter);
        held = true;
        this.running++;
        line.running++;
        resolve(free);
      };
      line.waiting.add(enter);
      this.lines.set(key, line);
      this.admit();
      if (!held) signal?.addEventListener("abort", leave);
    });
  }

  private admit(): void {
    if (this.running >= this.places) return;
    let next: Line | undefined;
    for (const line of this.lines.values()) {
      if (line.waiting.size > 0 && line.running < (next?.running ?? this.placesOfKey)) next = line;
    }
    next?.waiting.values().next().value?.();
  }
}
