import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from "fastify";
import { validatorCompiler } from "fastify-type-provider-zod";
import { type AccessSettings, allowOrigins, controlAccess, keepToLoopback } from "./access.js";
import { takeBodies } from "./bodies.js";
import type { App, Services } from "./context.js";
import { answerErrorsAsProblems, Problem, sendProblem } from "./problem.js";
import { eventRoutes } from "./routes/events.js";
import { jobRoutes } from "./routes/jobs.js";
import { outputRoutes } from "./routes/outputs.js";
import { probeRoutes } from "./routes/probes.js";
import { specRoutes } from "./routes/specs.js";

export interface ApiSettings extends AccessSettings {
  maxBodyBytes: number;
  sendTimeoutSeconds: number;
  /** The path under which a proxy shows the service, such as "/pde", or "". */
  basePath: string;
  /** Addresses and ranges whose X-Forwarded-For is believed. */
  trustedProxies: string[];
}

const SITE_POLICY = [
  "default-src 'self'",
  "style-src-attr 'unsafe-inline'",
  "img-src 'self' blob: data:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join("; ");

const API_HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  // A plot that is opened as a page holds users' text.
  "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
};

/**
 * Every body is a spec, which a thread checks from its bytes, and replies are built to their types. So those
 * schemas serve only the OpenAPI document. Given in this form, they spare Fastify loading its own compilers.
 */
const COMPILERS = {
  buildValidator: (): typeof validatorCompiler => (route) =>
    route.httpPart === "body" ? () => true : validatorCompiler(route),
  buildSerializer:
    () =>
    () =>
    (data: unknown): string =>
      JSON.stringify(data),
};

async function version1(
  app: App,
  { services, settings }: { services: Services; settings: ApiSettings },
): Promise<void> {
  await controlAccess(app, settings);
  for (const addRoutes of [jobRoutes, eventRoutes, outputRoutes, specRoutes]) addRoutes(app, services);
}

/** A proxy may pass its prefix on or take it off. */
function withoutBase(url: string, basePath: string): string {
  return url.startsWith(`${basePath}/`) ? url.slice(basePath.length) : url;
}

function serveSite(app: FastifyInstance, basePath: string): void {
  let site: Promise<FastifyInstance> | undefined;
  app.get("/*", { schema: { hide: true } }, async (request, reply) => {
    if (request.url.startsWith("/v1/")) return reply.callNotFound();
    // The dashboard's links are relative, and need the slash.
    if (request.url.split("?")[0] === basePath) return reply.redirect(`${basePath}/`);
    site ??= import("./site.js").then(({ buildSite }) => buildSite(app.log, basePath));
    const { routing } = await site;
    reply.hijack();
    reply.raw
      .setHeader("content-security-policy", SITE_POLICY)
      .setHeader("x-content-type-options", "nosniff");
    routing(request.raw, reply.raw);
  });
}

/** `beforeRoutes` is where the script that writes openapi.yaml listens in. */
export async function buildApp(
  services: Services,
  settings: ApiSettings,
  log: FastifyBaseLogger,
  beforeRoutes?: (app: App) => Promise<void>,
): Promise<App> {
  const app: App = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: settings.maxBodyBytes,
    trustProxy: settings.trustedProxies.length > 0 && settings.trustedProxies,
    rewriteUrl: ({ url = "/" }) => withoutBase(url, settings.basePath),
    requestTimeout: 60_000,
    return503OnClosing: false,
    schemaController: { compilersFactory: COMPILERS as never },
    frameworkErrors: (error, _request, reply) => sendProblem(reply, new Problem(400, error.message)),
  });
  answerErrorsAsProblems(app);

  takeBodies(app);
  await allowOrigins(app, settings);
  app.addHook("onRequest", async (_request, reply) => {
    reply.headers(API_HEADERS);
    if (services.stopping.aborted)
      throw new Problem(503, "The service is stopping", { headers: { "retry-after": 2 } });
  });
  // A connection that falls idle after the server has begun to close would hold it open.
  app.addHook("onResponse", (request, _reply, done) => {
    if (services.stopping.aborted) request.socket.end();
    done();
  });
  keepToLoopback(app, settings);
  await beforeRoutes?.(app);
  probeRoutes(app, services);
  // biome-ignore lint/nursery/noMisusedPromises: Fastify awaits a plugin; Biome reads the wrong overload.
  await app.register(version1, { prefix: "/v1", services, settings });
  serveSite(app, settings.basePath);
  return app;
}
