import type { ChildProcess } from "node:child_process";
import { readFileSync } from "node:fs";
import { Agent, type IncomingMessage, request } from "node:http";
import { resolve } from "node:path";
import type { Spec } from "../src/spec/schema.js";
import type { Result } from "../src/study/result.js";
import { freePort, Missing, type Workspace } from "./workspace.js";

const WAIT = { prefer: "wait=30" };
const JOB_MS = 600_000;
const WARM_MS = 5000;

export interface Job {
  id: string;
  status: string;
  error?: { message: string };
}

export interface Solved {
  id: string;
  result: Result;
  /** From the POST to the parsed result. */
  seconds: number;
}

export function readSpec(path: string): Spec {
  return JSON.parse(readFileSync(path, "utf8"));
}

/** A user of the public API, on loopback. */
export class Client {
  // `fetch` would take more of the cores that the client shares with the service.
  private readonly agent = new Agent({ keepAlive: true });

  constructor(private readonly port: number) {}

  async request<Reply>(method: "GET" | "POST", path: string, headers = {}, body?: Spec): Promise<Reply> {
    const options = { host: "127.0.0.1", port: this.port, agent: this.agent, method, path, headers };
    const reply = await new Promise<IncomingMessage>((take, fail) => {
      request(options, take)
        .on("error", fail)
        .end(body && JSON.stringify(body));
    });
    let text = "";
    for await (const piece of reply.setEncoding("utf8")) text += piece;
    if (Number(reply.statusCode) >= 300) throw new Error(`${method} ${path}: ${text}`);
    return JSON.parse(text);
  }

  submit(spec: Spec, headers = {}): Promise<Job> {
    return this.request("POST", "/v1/jobs", { "content-type": "application/json", ...headers }, spec);
  }

  async solve(spec: Spec): Promise<Solved> {
    const began = performance.now();
    let job = await this.submit(spec, WAIT);
    while (["queued", "running"].includes(job.status) && performance.now() < began + JOB_MS) {
      job = await this.request("GET", `/v1/jobs/${job.id}`, WAIT);
    }
    if (job.status !== "succeeded") throw new Error(`The job is ${job.status}. ${job.error?.message ?? ""}`);
    const result = await this.request<Result>("GET", `/v1/jobs/${job.id}/result`);
    return { id: job.id, result, seconds: (performance.now() - began) / 1000 };
  }

  /** Solves `spec` until the service's code for it has been compiled. */
  async warm(spec: Spec): Promise<void> {
    for (const end = performance.now() + WARM_MS; performance.now() < end; ) await this.solve(spec);
  }

  solution(id: string, unknown?: string): Promise<{ axes: Record<string, number[]>; values: number[] }> {
    const which = unknown ? `&unknown=${unknown}` : "";
    return this.request("GET", `/v1/jobs/${id}/schemes/0/solution?format=json${which}`);
  }

  async finalField(id: string): Promise<number[]> {
    return (await this.solution(id)).values;
  }
}

/** Starts a Redis with the durability that a deployment would use, and gives its URL. */
export async function startRedis(workspace: Workspace): Promise<string> {
  const port = await freePort();
  const options = { bind: "127.0.0.1", port, save: "", appendonly: "yes", appendfilename: `${port}.aof` };
  const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  await workspace.start("redis-server", args, {}, /Ready to accept/).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "ENOENT" ? new Missing("Redis", "redis-server") : error;
  });
  return `redis://127.0.0.1:${port}`;
}

function startRole(
  workspace: Workspace,
  role: string,
  settings: Record<string, string>,
): Promise<ChildProcess> {
  return workspace.start(process.execPath, [resolve("dist/cli/main.js"), role], settings, /"msg":"Ready"/);
}

/** One `serve` process, on a Redis of its own unless one is given. */
export async function serve(workspace: Workspace, threads: number, redisUrl?: string): Promise<Client> {
  const REDIS_URL = redisUrl ?? (await startRedis(workspace));
  const port = await freePort();
  await startRole(workspace, "serve", { REDIS_URL, PORT: String(port), WORKER_THREADS: String(threads) });
  return new Client(port);
}

/** An `api` process, and `worker` processes of one thread each. */
export async function fleet(
  workspace: Workspace,
  count: number,
): Promise<{ client: Client; workers: ChildProcess[] }> {
  const REDIS_URL = await startRedis(workspace);
  const port = await freePort();
  await startRole(workspace, "api", { REDIS_URL, PORT: String(port) });
  const workers: ChildProcess[] = [];
  while (workers.length < count)
    workers.push(await startRole(workspace, "worker", { REDIS_URL, WORKER_THREADS: "1" }));
  return { client: new Client(port), workers };
}
