// A worker has no API, so for a health check any process can answer on a port of its own.
import { once } from "node:events";
import { createServer } from "node:http";
import type { Logger } from "pino";
import type { Settings } from "./settings.js";

const PATIENCE_MS = 4000;

/** 200 on every path while `check` passes, and otherwise 503 with the reason. */
export async function serveHealth(
  { host, healthPort }: Settings,
  check: () => Promise<unknown>,
  log: Logger,
): Promise<{ stop: () => Promise<void> }> {
  const server = createServer((_request, response) => {
    check().then(
      () => response.end("ready\n"),
      ({ message }: Error) => response.writeHead(503).end(`${message}\n`),
    );
  });
  // The image sets this port for all its containers, which may share the host's network.
  await once(server.listen(healthPort, host), "listening").catch(({ message }: Error) =>
    log.warn({ reason: message }, "HEALTH_PORT is not served"),
  );
  return { stop: async () => server.close().closeAllConnections() };
}

/** `vsbdf2 health`: asks the process that has the same settings. Returns the exit code. */
export async function askHealth({ HOST, HEALTH_PORT, PORT }: NodeJS.ProcessEnv): Promise<number> {
  const host = !HOST || HOST === "0.0.0.0" || HOST === "::" ? "127.0.0.1" : HOST;
  const url = `http://${host.includes(":") ? `[${host}]` : host}:${HEALTH_PORT || PORT || 3000}/readyz`;
  const reply = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => undefined);
  process.stdout.write(`${reply ? (await reply.text()).trim() : `No answer from ${url}`}\n`);
  return reply?.ok ? 0 : 1;
}
