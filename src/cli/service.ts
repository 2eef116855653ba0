import { setMaxListeners } from "node:events";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import type { Backend } from "../jobs/backend.js";
import type { StoreAddress } from "../jobs/store/health.js";
import { startOwnStore } from "../jobs/store/own/start.js";
import {
  type Planners,
  type Solvers,
  startPlanners,
  startRenderers,
  startSolvers,
} from "../jobs/threads/pools.js";
import { weakness } from "../jobs/webhooks/check.js";
import { serveHealth } from "./health.js";
import type { Role, Settings } from "./settings.js";

export interface Service {
  /** None for a worker. */
  url?: string;
  stop: () => Promise<void>;
}

async function startApi(
  backend: Backend,
  planners: Planners,
  settings: Settings,
  stopping: AbortSignal,
): Promise<Required<Service>> {
  const [{ buildApp }, { JobService }, { Artifacts }, { Outbox }] = await Promise.all([
    import("../api/app.js"),
    import("../jobs/service.js"),
    import("../jobs/artifacts.js"),
    import("../api/outbox.js"),
  ]);
  const renderers = startRenderers();
  const services = {
    jobs: new JobService(backend, planners, settings),
    artifacts: new Artifacts(backend.store, renderers),
    outbox: new Outbox(settings.sendTimeoutSeconds),
    health: () => backend.health(),
    totals: () => backend.store.totals(),
    stopping,
  };
  // Fastify's own line about listening would repeat ours.
  const log = backend.log.child({}, { level: settings.logLevel === "info" ? "warn" : settings.logLevel });
  const app = await buildApp(services, settings, log);
  await backend.greet();
  await app.listen({ host: settings.host, port: settings.port }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE"
      ? new Error(`Port ${settings.port} is in use. Set PORT to another`)
      : error;
  });
  const { address, port } = app.server.address() as AddressInfo;
  const host = address === "0.0.0.0" || address === "::" ? "127.0.0.1" : address;
  const stop = async (): Promise<void> => {
    const impatience = setTimeout(() => app.server.closeAllConnections(), settings.shutdownSeconds * 1000);
    await app.close();
    clearTimeout(impatience);
    await renderers.close();
  };
  return { url: `http://${host.includes(":") ? `[${host}]` : host}:${port}`, stop };
}

async function startWorkers(backend: Backend, solvers: Solvers, settings: Settings): Promise<Service> {
  const [{ startTaskWorker }, { startWebhookWorker }] = await Promise.all([
    import("../jobs/task-worker.js"),
    import("../jobs/webhooks/worker.js"),
  ]);
  const consumers = [
    startTaskWorker(backend, solvers, settings.leaseSeconds),
    startWebhookWorker(backend, settings.webhooks, settings.leaseSeconds),
  ];
  const stop = async (): Promise<void> => {
    await Promise.all(consumers.map((consumer) => consumer.close(settings.shutdownSeconds * 1000)));
    await solvers.close();
  };
  return { stop };
}

export async function startService(role: Role, settings: Settings, log: Logger): Promise<Service> {
  const { redisUrl, dataDir, workerThreads } = settings;
  const weak = settings.webhooks.secret && weakness(settings.webhooks.secret);
  if (weak) log.warn(`WEBHOOK_SECRET ${weak}`);
  const address: StoreAddress = redisUrl
    ? { kind: "external", url: redisUrl }
    : await startOwnStore(dataDir, log);
  const planners = role === "worker" ? undefined : startPlanners();
  const solvers = role === "api" ? undefined : startSolvers(workerThreads);
  const [{ Backend }, { keepSweeping }] = await Promise.all([
    import("../jobs/backend.js"),
    import("../jobs/sweeper.js"),
  ]);

  const backend = new Backend(address, log, settings.basePath);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const parts: Service[] = [];
  const stop = async (): Promise<void> => {
    stopping.abort();
    await Promise.all(parts.map((part) => part.stop()));
    await Promise.all([planners?.close(), backend.close()]);
    await address.stop?.();
  };
  try {
    if (planners) parts.push(await startApi(backend, planners, settings, stopping.signal));
    else await backend.greet();
    if (solvers) parts.push(await startWorkers(backend, solvers, settings));
    if (settings.healthPort) parts.push(await serveHealth(settings, () => backend.hasRoom(), log));
  } catch (error) {
    await stop();
    throw error;
  }
  void keepSweeping(backend, stopping.signal);
  const { url } = parts[0];
  log.info({ role, url, store: address.kind, threads: solvers?.size }, "Ready");
  // Last, since loading them takes the cores that the start needs. A job that comes first waits for its thread.
  planners?.warmUp();
  solvers?.warmUp();
  return { url, stop };
}
