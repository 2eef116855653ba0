import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import staticFiles from "@fastify/static";
import swagger, { type StaticDocumentSpec } from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from "fastify";
import { parse } from "yaml";
import { answerErrorsAsProblems } from "./problem.js";

const DASHBOARD = fileURLToPath(new URL("../../dist/dashboard", import.meta.url));
const OPENAPI = new URL("../../openapi.yaml", import.meta.url);

/** The dashboard and the API reference. They are an app of their own, so that they can load on first use. */
export async function buildSite(log: FastifyBaseLogger, basePath: string): Promise<FastifyInstance> {
  const site = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
  });
  answerErrorsAsProblems(site);
  const document = parse(readFileSync(OPENAPI, "utf8"));
  if (basePath) document.servers = [{ url: basePath }];
  site.get("/openapi.json", async () => document);
  await site.register(swagger, { mode: "static", specification: { document } as StaticDocumentSpec });
  await site.register(swaggerUi, {
    routePrefix: "/docs",
    indexPrefix: basePath,
    theme: { title: "vsbdf2 API" },
    uiConfig: { layout: "BaseLayout" },
  });
  await site.register(staticFiles, { root: DASHBOARD });
  await site.ready();
  return site;
}
