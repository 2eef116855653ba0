import { useEffect, useState } from "preact/hooks";
import { ApiError, getJson, isActive, type Job, jobPath, readEvents } from "../api.js";
import { type Loaded, pause, useLoad } from "../hooks.js";

const RECONNECT_MS = 1500;

/** A job, kept up to date until it ends. `offline` is set while the service cannot be reached. */
export function useJob(id: string): Loaded<Job> & { offline: boolean } {
  const first = useLoad(id, (signal) => getJson<Job>(jobPath(id), signal));
  const [latest, setLatest] = useState<Job>();
  const [offline, setOffline] = useState(false);

  useEffect(() => {
    setLatest(undefined);
    if (!first.value || !isActive(first.value)) return;
    const controller = new AbortController();
    const { signal } = controller;
    let job = first.value;
    const onEvent = ({ status = job.status, progress = job.progress }: Partial<Job>): void => {
      setOffline(false);
      // The end is taken from the job itself, which comes with its error or verdict.
      if (isActive({ ...job, status })) setLatest({ ...job, status, progress });
    };
    const follow = async (): Promise<void> => {
      for (;;) {
        try {
          // A stream that breaks, or that a proxy refuses, leaves this loop polling.
          await readEvents(id, signal, onEvent).catch(() => {});
          job = await getJson<Job>(jobPath(id), signal);
          setLatest(job);
          setOffline(false);
          if (!isActive(job)) return;
        } catch (error) {
          if (error instanceof ApiError && [401, 404].includes(error.status)) return first.reload();
          setOffline(!signal.aborted);
        }
        await pause(RECONNECT_MS, signal);
      }
    };
    // It rejects only when the page is left.
    follow().catch(() => {});
    return () => controller.abort();
  }, [first.value]);

  return { ...first, value: first.value && (latest ?? first.value), offline };
}
