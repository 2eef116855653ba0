import type { FastifyReply } from "fastify";
import { Problem } from "./problem.js";

/** Nobody is left to read it, but the metrics count it. The status is nginx's for this. */
const CLIENT_GONE = new Problem(499, "The client closed the connection");

/** Aborts if the client goes before it has its reply. */
export function whileConnected({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const onClose = (): void => {
    if (!raw.writableFinished) controller.abort(CLIENT_GONE);
  };
  if (raw.destroyed) onClose();
  else raw.setMaxListeners(0).once("close", onClose);
  return controller.signal;
}

/** Aborts when the client goes, the process stops, or the time is up. */
export function whileWanted(reply: FastifyReply, stopping: AbortSignal, ms?: number): AbortSignal {
  const controller = new AbortController();
  const timer = ms === undefined ? undefined : setTimeout(() => abort(), ms);
  // Not AbortSignal.any, which on Node 20 keeps something of every request for as long as `stopping` lives.
  const abort = (): void => {
    clearTimeout(timer);
    stopping.removeEventListener("abort", abort);
    // Without a reason, each abort would build an exception and its stack.
    controller.abort("over");
  };
  stopping.addEventListener("abort", abort);
  reply.raw.once("close", abort);
  if (stopping.aborted || reply.raw.destroyed) abort();
  return controller.signal;
}
