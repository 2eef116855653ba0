import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const PAGE = 65536;
const CACHE_LINE = 64;
/** Offsets stay below 2 GiB, so that a pointer is a small integer in JavaScript and in WebAssembly. */
const MAX_BYTES = 2 ** 31 - PAGE;
/** A heap of this size is kept for the thread's next run; a larger one goes back to the system. */
const KEPT_BYTES = 64 * 2 ** 20;

export class HeapExhausted extends Error {}

/**
 * The WebAssembly memory that a run's arrays live in, so that kernels work on them in place: an array's
 * `byteOffset` is its pointer. It never grows, since growing would detach every array. Pages that are
 * not touched cost no RAM.
 */
export class Heap {
  private readonly memory: WebAssembly.Memory;
  private readonly buffer: ArrayBuffer;
  private readonly instances = new WeakMap<WebAssembly.Module, WebAssembly.Exports>();
  private top = CACHE_LINE;
  private dirty = 0;

  constructor(bytes: number) {
    this.memory = new WebAssembly.Memory({ initial: Math.ceil(Math.min(bytes, MAX_BYTES) / PAGE) });
    this.buffer = this.memory.buffer;
  }

  get capacity(): number {
    return this.buffer.byteLength;
  }

  /** Zeroed, aligned to a cache line, and followed by at least one spare line. */
  floats(length: number): Float64Array {
    return new Float64Array(this.buffer, this.reserve(8 * length), length);
  }

  integers(length: number): Int32Array {
    return new Int32Array(this.buffer, this.reserve(4 * length), length);
  }

  /** The exports of `module`, working on this heap. */
  link<Exports>(module: WebAssembly.Module, imports: WebAssembly.ModuleImports = {}): Exports {
    let exports = this.instances.get(module);
    if (!exports) {
      exports = new WebAssembly.Instance(module, { env: { ...imports, memory: this.memory } }).exports;
      this.instances.set(module, exports);
    }
    return exports as Exports;
  }

  /** Runs `work`, then frees all that it allocated. */
  scope<T>(work: () => T): T {
    const top = this.top;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }

  private reserve(bytes: number): number {
    const start = this.top;
    // An odd number of lines keeps arrays of a power-of-two size out of each other's cache sets.
    const end = start + CACHE_LINE * ((Math.ceil(bytes / CACHE_LINE) + 1) | 1);
    if (end > this.capacity) throw new HeapExhausted("The run does not fit in a thread's 2 GiB of memory.");
    if (start < this.dirty) new Uint8Array(this.buffer).fill(0, start, Math.min(end, this.dirty));
    this.top = end;
    this.dirty = Math.max(this.dirty, end);
    return start;
  }
}

let kept: Heap | undefined;

/** Runs `work` on a heap of about `bytes`, and again on a larger one if that proves too small. */
export function withHeap<T>(bytes: number, work: (heap: Heap) => T): T {
  kept ??= new Heap(KEPT_BYTES);
  for (let heap = bytes <= KEPT_BYTES ? kept : new Heap(bytes); ; heap = new Heap(2 * heap.capacity)) {
    try {
      return heap.scope(() => work(heap));
    } catch (error) {
      if (!(error instanceof HeapExhausted) || heap.capacity >= MAX_BYTES) throw error;
    }
  }
}

const built = new Map<string, WebAssembly.Module>();

/** The module that the build made from `assembly/NAME.ts`. */
export function builtModule(name: string): WebAssembly.Module {
  let module = built.get(name);
  if (!module) {
    const path = createRequire(import.meta.url).resolve(`#wasm/${name}.wasm`);
    module = new WebAssembly.Module(readFileSync(path));
    built.set(name, module);
  }
  return module;
}
