// The figures about jobs are counted in the store, so any API process reports those of the whole fleet.
import { collectDefaultMetrics, type Metric, Registry } from "prom-client";
import { BUCKETS } from "../jobs/store/format.js";

export const CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/** How many replies this process has sent, by status code. */
export type Replies = Map<number, number>;

interface Sample {
  value: number;
  labels?: Record<string, string | number>;
  metricName?: string;
}

const ofProcess = new Registry();
collectDefaultMetrics({ register: ofProcess });

/** `totals` is missing while the store is down. */
export function renderMetrics(totals: Record<string, number> | undefined, replies: Replies): Promise<string> {
  const registry = Registry.merge([ofProcess]);
  // prom-client's own classes count for themselves, and cannot be set to counts that were kept elsewhere.
  const add = (short: string, type: string, help: string, values: Sample[]): void => {
    const name = `vsbdf2_${short}`;
    registry.registerMetric({ name, get: () => ({ name, type, help, values }) } as unknown as Metric);
  };
  const total = (name: string): number => totals?.[name] ?? 0;
  const by = (label: string, prefix: string, values: string[]): Sample[] =>
    values.map((value) => ({ labels: { [label]: value }, value: total(prefix + value) }));
  const histogram = (short: string, source: string, help: string): void => {
    let count = 0;
    const buckets = [...BUCKETS, "+Inf"].map((le) => {
      count += total(`${source}:${typeof le === "number" ? le * 1000 : "more"}`);
      return { metricName: `vsbdf2_${short}_bucket`, labels: { le }, value: count };
    });
    add(short, "histogram", help, [
      ...buckets,
      { metricName: `vsbdf2_${short}_sum`, value: total(`${source}:sum`) / 1000 },
      { metricName: `vsbdf2_${short}_count`, value: count },
    ]);
  };

  const byCode = [...replies].map(([code, value]) => ({ labels: { code }, value }));
  add("http_replies_total", "counter", "Replies sent by this process", byCode);
  add("store_up", "gauge", "Whether the store answers", [{ value: totals ? 1 : 0 }]);
  if (!totals) return registry.metrics();

  add("queue_depth", "gauge", "Unfinished jobs", by("status", "", ["queued", "running"]));
  add("jobs_accepted_total", "counter", "Jobs accepted", [{ value: total("accepted") }]);
  add(
    "jobs_ended_total",
    "counter",
    "Jobs ended",
    by("status", "ended:", ["succeeded", "failed", "cancelled"]),
  );
  const verdicts = by("verdict", "verdict:", ["pass", "fail", "inconclusive", "unchecked"]);
  add("verdicts_total", "counter", "Verdicts of the jobs that succeeded", verdicts);
  const attempts = by("outcome", "delivery:", ["delivered", "pending", "gone", "failed"]);
  add(
    "webhook_attempts_total",
    "counter",
    "Webhook attempts, by the state they left the delivery in",
    attempts,
  );
  histogram("job_wait_seconds", "wait", "From acceptance to start");
  histogram("job_run_seconds", "run", "From start to end");
  return registry.metrics();
}
