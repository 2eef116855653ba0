import { Webhook } from "standardwebhooks";
import { VERSION } from "../../version.js";
import type { Backend } from "../backend.js";
import { type Consumer, consume, persist } from "../consumer.js";
import type { Attempt, Delivery, JobSummary } from "../job.js";
import type { WebhookEntry } from "../queues.js";
import { WEBHOOKS } from "../store/format.js";
import type { WebhookSettings } from "./check.js";
import { type Message, post } from "./post.js";

/** High, because a slow receiver holds its place for the whole time limit. */
const CONCURRENCY = 200;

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
): Promise<Omit<Attempt, "at">> {
  const timeout = AbortSignal.timeout(Math.ceil(settings.timeoutSeconds * 1000));
  try {
    return { status: await post(message, settings.addresses, AbortSignal.any([stop, timeout])) };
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

export function startWebhookWorker(
  backend: Backend,
  settings: WebhookSettings,
  leaseSeconds: number,
): Consumer {
  const { store, queues, log } = backend;
  const deliver = async ({ id, attempt }: WebhookEntry, { signal }: AbortController): Promise<void> => {
    const job = await persist(() => store.get(id), signal);
    if (job?.webhook?.status !== "pending" || job.webhook.attempts.length !== attempt) return;
    const { url, attempts } = job.webhook;
    const now = new Date();
    const message = compose(url, job.summary, job.webhookSecret ?? settings.secret, now);
    const tried = { at: now.toISOString(), ...(await send(message, settings, signal)) };
    const delivery = judge(tried, attempt < settings.retrySeconds.length);
    // Jitter, so that the webhooks that failed together do not come back together.
    const delayMs = Math.round((settings.retrySeconds[attempt] ?? 0) * (1000 + 100 * Math.random()));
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
