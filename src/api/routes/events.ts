import { Readable } from "node:stream";
import { z } from "zod";
import { Unavailable } from "../../jobs/errors.js";
import { hasEnded, type Job } from "../../jobs/job.js";
import { type App, content, found, jobParams, NO_JOB, type Services } from "../context.js";
import { problems } from "../problem.js";
import { whileWanted } from "../signals.js";

const PAUSE_MS = 200;
/** Proxies close a connection that stays silent. */
const KEEP_ALIVE_MS = 15_000;
/** The id of the last event. An EventSource connects again whenever a stream ends, and sends it back. */
const END = "end";

async function* toEvents(states: AsyncIterable<Job | undefined>): AsyncGenerator<string> {
  let last = "";
  let sentAt = 0;
  try {
    for await (const job of states) {
      if (!job) return;
      const data = JSON.stringify(job.summary);
      if (data === last && Date.now() - sentAt < KEEP_ALIVE_MS) continue;
      const id = hasEnded(job.summary.status) ? `id: ${END}\n` : "";
      yield data === last ? ": waiting\n\n" : `data: ${data}\n${id}\n`;
      last = data;
      sentAt = Date.now();
    }
  } catch (error) {
    // The stream ends early, and the client connects again.
    if (!(error instanceof Unavailable)) throw error;
  }
}

export function eventRoutes(app: App, { jobs, stopping }: Services): void {
  app.get(
    "/jobs/:id/events",
    {
      exposeHeadRoute: false,
      schema: {
        operationId: "watchJob",
        summary: "Follow a job to its end, as server-sent events",
        params: jobParams,
        response: {
          200: content("Each event's data is the job without its spec", { "text/event-stream": z.string() }),
          204: z.undefined().describe(`With Last-Event-ID: ${END}, the client has had the last event`),
          ...problems({ 404: NO_JOB }),
        },
      },
    },
    async ({ owner, headers, params: { id } }, reply) => {
      const { status } = found(await jobs.get(owner, id)).summary;
      if (headers["last-event-id"] === END && hasEnded(status)) return reply.code(204).send(undefined);
      const events = toEvents(jobs.watch(owner, id, PAUSE_MS, whileWanted(reply, stopping)));
      return reply.type("text/event-stream").header("x-accel-buffering", "no").send(Readable.from(events));
    },
  );
}
