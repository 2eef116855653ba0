// Real processes on loopback, for the tests and the soak.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
export const HAS_REDIS = spawnSync("redis-server", ["--version"]).status === 0;

const cleanups = [];

/** Ends all that this module has started, latest first. */
export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

export function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), "vsbdf2-"));
  cleanups.push(() => rmSync(dir, { recursive: true, force: true, maxRetries: 10 }));
  return dir;
}

/** Polls until `check` gives something truthy, and returns that. */
export async function until(check, ms = 30_000) {
  const deadline = Date.now() + ms;
  for (;;) {
    const value = await check();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Still not true after ${ms} ms: ${check}`);
    await sleep(20);
  }
}

async function listen(server, port) {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  const port = await listen(server, 0);
  await once(server.close(), "close");
  return port;
}

/** Starts a program, and waits for a line of its output that holds `readyText`. */
async function launch(command, args, options, readyText) {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "close").then(([code, signal]) => code ?? signal);
  const kill = (signal = "SIGKILL") => {
    child.kill(signal);
    return exited;
  };
  cleanups.push(kill);
  const lines = [];
  const readyLine = await new Promise((resolve, reject) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) => {
        lines.push(line);
        if (line.includes(readyText)) resolve(line);
      });
    }
    exited.then(
      (code) => reject(new Error(`${args.join(" ")} exited with ${code}:\n${lines.join("\n")}`)),
      reject,
    );
  });
  return { child, lines, readyLine, kill, exited };
}

/** A Redis with AOF. After `kill`, `start` brings it back on the same port and files. */
export async function startRedis(...extra) {
  const port = await freePort();
  const args = [
    "--port",
    `${port}`,
    "--bind",
    "127.0.0.1",
    "--dir",
    tempDir(),
    "--appendonly",
    "yes",
    "--save",
    "",
  ];
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    start: async () =>
      Object.assign(redis, await launch("redis-server", [...args, ...extra], {}, "Ready to accept")),
  };
  return redis.start();
}

/** `vsbdf2 ROLE`, with no settings but these. */
export async function startProcess(role, settings = {}, cli = CLI, node = process.execPath) {
  const env = { PATH: process.env.PATH, PORT: 0, DATA_DIR: tempDir(), ...settings };
  const started = await launch(node, [cli, role], { env }, '"msg":"Ready"');
  const logs = () => started.lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  return { ...started, logs, url: JSON.parse(started.readyLine).url };
}

/** Takes webhooks. `answer` gives a status for each, or a status and headers, or nothing to leave it hanging. */
export async function startReceiver(answer = () => 204, port = 0) {
  const received = [];
  const server = createServer((request, response) => {
    const chunks = [];
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => {
      received.push({ path: request.url, headers: request.headers, body: Buffer.concat(chunks).toString() });
      const [status, headers] = [answer(received.length, received.at(-1))].flat();
      if (status) response.writeHead(status, { location: "/elsewhere", ...headers }).end();
    });
  });
  cleanups.push(() => server.close().closeAllConnections());
  return { received, url: `http://127.0.0.1:${await listen(server, port)}/hook` };
}

/** The samples of a /metrics reply, by name and labels. */
export async function readMetrics(url) {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(
    lines.map((line) => /^(.*) (\S+)$/.exec(line)).map(([, name, value]) => [name, Number(value)]),
  );
}

/** A result less its timings, which are all that may differ between two runs of a spec. */
export function withoutTimings(result) {
  return JSON.parse(JSON.stringify(result, (key, value) => (key === "seconds" ? undefined : value)));
}
