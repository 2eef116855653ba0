import { SolveFailure } from "../solver/failure.js";
import { SpecError } from "../spec/errors.js";
import type { Backend } from "./backend.js";
import { type Consumer, consume, persist } from "./consumer.js";
import type { Outcome } from "./job.js";
import type { TaskEntry } from "./queues.js";
import { TASKS } from "./store/format.js";
import type { CallOptions } from "./threads/pool.js";
import type { Solvers } from "./threads/pools.js";
import type { Finished } from "./threads/solve.js";

/** A task that takes its process down must not go on to take down every other. */
const MOST_STARTS = 10;

const failure = (code: string, message: string): Outcome => ({ status: "failed", error: { code, message } });

function explain(error: unknown): Outcome | undefined {
  if (error instanceof SolveFailure) return failure(error.code, error.message);
  if (error instanceof SpecError) return failure("invalid-spec", error.message);
  if (/memory|allocation failed/i.test((error as Error).message)) {
    return failure("out-of-memory", "The worker ran out of memory. Try a coarser grid or fewer output times");
  }
  return undefined;
}

async function work(
  backend: Backend,
  solvers: Solvers,
  entry: TaskEntry,
  run: AbortController,
): Promise<void> {
  const { store, log } = backend;
  const { id, task } = entry;
  const { signal } = run;
  const claim = await persist(() => store.start(id, task), signal);
  if (!claim) return;
  if (claim.starts > MOST_STARTS) {
    const message = `The worker was lost ${MOST_STARTS} times during one run, which may need more memory than it has`;
    return persist(() => backend.finish(id, failure("worker-lost", message)), signal);
  }
  log.debug({ jobId: id, task, starts: claim.starts }, "Task started");

  const study = { spec: claim.spec, plan: claim.plan };
  const options: CallOptions = {
    signal,
    // The reply to a progress report is also how a cancel, a deadline or another task's failure gets here.
    onProgress: (share) => {
      store.advance(id, task, share).then(
        (running) => running || run.abort(),
        () => {},
      );
    },
  };
  const compute = async (): Promise<Finished | undefined> => {
    if (!claim.saved) {
      const solved = await solvers.call("solve", { ...study, task }, options);
      if ("verdict" in solved) return solved;
      const last = await persist(
        () => store.save(id, task, solved.share, solved.records, solved.outputs),
        signal,
      );
      if (!last) return undefined;
    }
    const records = await persist(() => store.records(id), signal);
    return records.length > 0 ? solvers.call("assemble", { ...study, records }, options) : undefined;
  };

  try {
    const finished = await compute();
    if (!finished) return;
    const { verdict, outputs } = finished;
    await persist(() => backend.finish(id, { status: "succeeded", verdict }, outputs), signal);
  } catch (err) {
    if (signal.aborted) throw err;
    const known = explain(err);
    if (!known) log.error({ jobId: id, task, err }, "A task failed unexpectedly");
    const outcome = known ?? failure("internal-error", "A fault in vsbdf2. The worker's log has the details");
    await persist(() => backend.finish(id, outcome), signal);
  }
}

/** Takes a task only for a free thread: one held in reserve could have started in another process. */
export function startTaskWorker(backend: Backend, solvers: Solvers, leaseSeconds: number): Consumer {
  return consume<TaskEntry>(backend, TASKS, { concurrency: solvers.size, leaseSeconds }, (entry, run) =>
    work(backend, solvers, entry, run),
  );
}
