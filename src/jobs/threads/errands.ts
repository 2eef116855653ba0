// The thread that a Spare starts.
import { workerData } from "node:worker_threads";
import { type Errand, runErrand } from "../../study/accuracy/ahead.js";
import { isBloated } from "./host.js";
import { SPARE } from "./protocol.js";
import { type Link, SLOT } from "./spare.js";

const { port, slots, shared }: Link = workerData;

port.on("message", ({ number, errand }: { number: number; errand: Errand }) => {
  let hasLooked = false;
  const onWork = (seconds: number): void => {
    if (Atomics.load(slots, SLOT.wanted) !== number || !shared[SPARE]) throw new Error("Stopped");
    // The run's memory is in place by its first report.
    if (!hasLooked) Atomics.store(slots, SLOT.isBloated, +isBloated());
    hasLooked = true;
    Atomics.store(slots, SLOT.workMs, 1000 * seconds);
  };
  try {
    port.postMessage({ number, outcome: runErrand(errand, onWork) });
  } catch {
    // If the level is still wanted, the solving thread runs it, and meets any fault itself.
  }
  Atomics.store(slots, SLOT.ended, number);
  Atomics.notify(slots, SLOT.ended);
});
Atomics.store(slots, SLOT.isReady, 1);
