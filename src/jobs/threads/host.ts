import { getHeapStatistics } from "node:v8";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import {
  type Call,
  flatten,
  type Handlers,
  LOADED,
  movable,
  PROGRESS,
  type Reply,
  STOP,
} from "./protocol.js";

const BLOATED_BYTES = 256 * 2 ** 20;

export function isBloated(): boolean {
  const { external_memory, total_physical_size } = getHeapStatistics();
  return external_memory + total_physical_size > BLOATED_BYTES;
}

/** The thread's side of a ThreadPool. */
export function answerCalls(handlers: Handlers): void {
  const port = parentPort as MessagePort;
  const shared: Float64Array = workerData;
  const report = (progress: number): void => {
    shared[PROGRESS] = progress;
    if (shared[STOP]) throw new Error("Stopped");
  };
  const answer = async ({ method, input }: Call): Promise<void> => {
    const reply: Reply = { bloated: false };
    try {
      reply.value = await handlers[method](input as never, report);
    } catch (error) {
      reply.error = flatten(error);
    }
    reply.bloated = isBloated();
    port.postMessage(reply, movable(reply.value));
  };
  port.on("message", (call: Call) => void answer(call));
  port.postMessage(LOADED);
}
