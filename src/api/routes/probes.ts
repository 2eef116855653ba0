import { z } from "zod";
import { storeHealthSchema } from "../../jobs/store/health.js";
import { VERSION } from "../../version.js";
import { type App, content, json, type Services } from "../context.js";
import type { Replies } from "../metrics.js";
import { problems } from "../problem.js";

export function probeRoutes(app: App, { health, totals }: Services): void {
  app.get(
    "/healthz",
    {
      schema: {
        operationId: "getHealth",
        summary: "Whether the process answers",
        security: [],
        response: { 200: json("It does", z.object({ status: z.literal("ok"), version: z.string() })) },
      },
    },
    async () => ({ status: "ok", version: VERSION }),
  );

  app.get(
    "/readyz",
    {
      schema: {
        operationId: "getReadiness",
        summary: "Whether requests can be served, and the state of the store",
        security: [],
        response: {
          200: json(
            "They can, though a full store takes no new job",
            z.object({ status: z.literal("ready"), store: storeHealthSchema }),
          ),
          ...problems({ 503: "The store is down or read-only" }),
        },
      },
    },
    async () => ({ status: "ready", store: await health() }),
  );

  const replies: Replies = new Map();
  app.addHook("onResponse", (request, { statusCode, elapsedTime }, done) => {
    replies.set(statusCode, (replies.get(statusCode) ?? 0) + 1);
    request.log.debug(
      { method: request.method, route: request.routeOptions.url, statusCode, elapsedTime },
      "Replied",
    );
    done();
  });

  app.get(
    "/metrics",
    {
      schema: {
        operationId: "getMetrics",
        summary: "Prometheus metrics",
        security: [],
        response: { 200: content("The metrics", { "text/plain": z.string() }) },
      },
    },
    async (_request, reply) => {
      const { renderMetrics, CONTENT_TYPE } = await import("../metrics.js");
      return reply
        .type(CONTENT_TYPE)
        .send(await renderMetrics(await totals().catch(() => undefined), replies));
    },
  );
}
