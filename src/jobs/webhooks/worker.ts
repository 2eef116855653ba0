import { Webhook } from "standardwebhooks";
import { VERSION } from "../../version.js";
import type { Backend } from "../backend.js";
import { type Consumer, consume, NotNow, persist } from "../consumer.js";
import type { Attempt, Delivery, JobSummary } from "../job.js";
import type { WebhookEntry } from "../queues.js";
import { WEBHOOKS } from "../store/format.js";
import type { WebhookSettings } from "./check.js";
import { type Message, post } from "./post.js";

/** High, because a slow receiver holds its place for the whole time limit. */
const CONCURRENCY = 200;
/** So that one owner's slow receivers leave places for the others'. */
const OF_ONE_OWNER = 50;
/** A receiver cannot put a webhook off for longer. */
const LONGEST_RETRY_AFTER_MS = 86_400_000;

/** By Standard Webhooks. The id and the body are the same on every try. */
function compose(url: string, job: JobSummary, secret: string | undefined, now: Date): Message {
  const id = `msg_${job.id}`;
  const body = JSON.stringify({ type: `job.${job.status}`, timestamp: job.finishedAt, data: job });
  const headers = {
    "content-type": "application/json",
    "user-agent": `vsbdf2/${VERSION}`,
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    ...(secret && { "webhook-signature": new Webhook(secret).sign(id, now, body) }),
  };
  return { url, headers, body };
}

async function send(
  message: Message,
  settings: WebhookSettings,
  stop: AbortSignal,
): Promise<Omit<Attempt, "at"> & { retryAfter?: string }> {
  const timeout = AbortSignal.timeout(Math.ceil(settings.timeoutSeconds * 1000));
  try {
    return await post(message, settings.addresses, AbortSignal.any([stop, timeout]));
  } catch (thrown) {
    stop.throwIfAborted();
    if (timeout.aborted)
      return { error: `No answer in ${settings.timeoutSeconds} s (WEBHOOK_TIMEOUT_SECONDS)` };
    const { message, code } = thrown as NodeJS.ErrnoException;
    return { error: message || code };
  }
}

function judge({ status = 0 }: Attempt, canRetry: boolean): Delivery["status"] {
  if (status >= 200 && status < 300) return "delivered";
  if (status === 410) return "gone";
  return canRetry ? "pending" : "failed";
}

/** Retry-After is seconds or a date. It can lengthen the schedule's pause, and never shortens it. */
function pauseMs(scheduledSeconds = 0, retryAfter = ""): number {
  const asked = /^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  const pause = Math.max(1000 * scheduledSeconds, Math.min(asked || 0, LONGEST_RETRY_AFTER_MS));
  // Jitter, so that the webhooks that failed together do not come back together.
  return Math.round(pause * (1 + 0.1 * Math.random()));
}

export function startWebhookWorker(
  backend: Backend,
  settings: WebhookSettings,
  leaseSeconds: number,
): Consumer {
  const { store, queues, log } = backend;
  const sending = new Map<string, number>();
  const count = (owner: string, change: number): unknown =>
    sending.set(owner, (sending.get(owner) ?? 0) + change);
  const deliver = async (
    { data: { id, attempt } }: { data: WebhookEntry },
    { signal }: AbortController,
  ): Promise<void> => {
    const job = await persist(() => store.get(id), signal);
    if (job?.webhook?.status !== "pending" || job.webhook.attempts.length !== attempt) return;
    if ((sending.get(job.owner) ?? 0) >= OF_ONE_OWNER) {
      throw new NotNow(Math.ceil(1000 * settings.timeoutSeconds * Math.random()));
    }
    const { url, attempts } = job.webhook;
    const now = new Date();
    const message = compose(url, job.summary, job.webhookSecret ?? settings.secret, now);
    count(job.owner, 1);
    const { retryAfter, ...answer } = await send(message, settings, signal).finally(() =>
      count(job.owner, -1),
    );
    const tried = { at: now.toISOString(), ...answer };
    const delivery = judge(tried, attempt < settings.retrySeconds.length);
    const delayMs = pauseMs(settings.retrySeconds[attempt], retryAfter);
    await persist(() => store.recordAttempt(id, [...attempts, tried], delivery, delayMs), signal);
    log.info(
      { jobId: id, attempt: attempt + 1, status: tried.status, error: tried.error, delivery },
      "Webhook tried",
    );
    if (delivery === "pending")
      backend.queueSoon(id, queues.addDelivery({ id, attempt: attempt + 1, delayMs }));
  };
  return consume(backend, WEBHOOKS, { concurrency: CONCURRENCY, leaseSeconds }, deliver);
}
