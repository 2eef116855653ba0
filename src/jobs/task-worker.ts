import { SolveFailure } from "../solver/failure.js";
import { SpecError } from "../spec/errors.js";
import type { Backend } from "./backend.js";
import { type Consumer, consume, HANDED_BACK, persist } from "./consumer.js";
import { OutputsDoNotFit } from "./errors.js";
import type { Outcome } from "./job.js";
import { keepOutputs } from "./keep-outputs.js";
import { TASKS } from "./store/format.js";
import type { Outputs } from "./store/scripts.js";
import type { Claim } from "./store/task-store.js";
import type { CallOptions } from "./threads/pool.js";
import type { Solvers } from "./threads/pools.js";
import type { Finished } from "./threads/solve.js";

/** A task that takes its process down must not go on to take down every other. */
const MOST_STARTS = 10;

const failure = (code: string, message: string): Outcome => ({ status: "failed", error: { code, message } });
const sizeOf = (outputs: Outputs): number =>
  Object.values(outputs).reduce((sum, { length }) => sum + length, 0);

function explain(error: unknown): Outcome | undefined {
  if (error instanceof SolveFailure) return failure(error.code, error.message);
  if (error instanceof SpecError) return failure("invalid-spec", error.message);
  if (error instanceof OutputsDoNotFit) return failure("store-full", error.message);
  if (/memory|allocation failed/i.test((error as Error).message)) {
    return failure("out-of-memory", "The worker ran out of memory. Try a coarser grid or fewer output times");
  }
  return undefined;
}

/** Runs the task. If it was the job's last, gives the result. */
async function compute(
  backend: Backend,
  solvers: Solvers,
  claim: Claim,
  run: AbortController,
): Promise<Finished | undefined> {
  const { store, tasks } = backend;
  const { id, task, plan } = claim;
  const { signal } = run;
  const spec = claim.spec ?? (await persist(() => store.spec(id), signal))?.toString();
  if (!spec) return undefined;
  const options: CallOptions = {
    signal,
    // The reply to a progress report is also how a cancel, a deadline or another task's failure gets here.
    onProgress: (share) => {
      tasks.advance(id, task, share).then(
        (running) => running || run.abort(),
        () => {},
      );
    },
  };
  if (!claim.saved) {
    const solved = await solvers.call("solve", { spec, plan, task }, options);
    if ("verdict" in solved) return solved;
    const { share, records, outputs } = solved;
    const save = (): Promise<boolean> => tasks.save(id, task, share, records, outputs);
    const wasLast = await keepOutputs(backend, id, sizeOf(outputs) + records.length, save, signal);
    if (!wasLast) return undefined;
  }
  const records = await persist(() => tasks.records(id), signal);
  return records.length > 0 ? solvers.call("assemble", { spec, plan, records }, options) : undefined;
}

async function work(backend: Backend, solvers: Solvers, claim: Claim, run: AbortController): Promise<void> {
  const { id, task, starts } = claim;
  const { signal } = run;
  if (starts > MOST_STARTS) {
    const message = `The worker was lost ${MOST_STARTS} times during one run, which may need more memory than it has`;
    return persist(() => backend.finish(id, failure("worker-lost", message)), signal);
  }
  backend.log.debug({ jobId: id, task, starts }, "Task started");
  try {
    const finished = await compute(backend, solvers, claim, run);
    if (!finished) return;
    const { verdict, outputs } = finished;
    const finish = (): Promise<void> => backend.finish(id, { status: "succeeded", verdict }, outputs);
    await keepOutputs(backend, id, sizeOf(outputs), finish, signal);
  } catch (err) {
    if (signal.aborted) throw err;
    const known = explain(err);
    if (!known) backend.log.error({ jobId: id, task, err }, "A task failed unexpectedly");
    const outcome = known ?? failure("internal-error", "A fault in vsbdf2. The worker's log has the details");
    await persist(() => backend.finish(id, outcome), signal);
  }
}

/** Takes a task only for a free thread: one held in reserve could have started in another process. */
export function startTaskWorker(backend: Backend, solvers: Solvers, leaseSeconds: number): Consumer {
  const { tasks } = backend;
  return consume(backend, TASKS, { concurrency: solvers.size, leaseSeconds }, async ({ id: ticket }, run) => {
    try {
      const claim = await persist(() => tasks.start(ticket), run.signal);
      if (claim) await work(backend, solvers, claim, run);
    } finally {
      // Should either be lost, the sweeper frees the ticket.
      if (run.signal.reason === HANDED_BACK) await tasks.handBack(ticket).catch(() => {});
      else tasks.release(ticket).catch(() => {});
    }
  });
}
