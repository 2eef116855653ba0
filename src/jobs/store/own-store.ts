import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, realpathSync } from "node:fs";
import { createConnection } from "node:net";
import { tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { threadFile } from "../threads/pool.js";
import { digest } from "./format.js";
import type { StoreKind } from "./health.js";

export interface StoreAddress {
  kind: StoreKind;
  url: string;
  stop?: () => Promise<unknown>;
}

/** A store for one `serve`: a real Redis if one is installed, and failing that one in memory. */
export async function startOwnStore(dataDir: string, log: Logger): Promise<StoreAddress> {
  for (const program of ["redis-server", "valkey-server"]) {
    if (await isInstalled(program)) return startRedis(program, dataDir, log);
  }
  const password = randomBytes(24).toString("hex");
  const thread = new Worker(threadFile("memory-store"), { workerData: password });
  const [port] = await once(thread, "message");
  return {
    kind: "in-process",
    url: `redis://:${password}@127.0.0.1:${port}`,
    stop: () => thread.terminate(),
  };
}

function isInstalled(program: string): Promise<boolean> {
  return once(spawn(program, ["--version"], { stdio: "ignore" }), "spawn").then(
    () => true,
    () => false,
  );
}

async function answers(path: string): Promise<boolean> {
  const socket = createConnection(path);
  const connected = await once(socket, "connect").then(
    () => true,
    () => false,
  );
  socket.destroy();
  return connected;
}

async function startRedis(program: string, dataDir: string, log: Logger): Promise<StoreAddress> {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const dir = realpathSync(dataDir);
  // A socket, not a port: only this user can reach it, and its name makes it the folder's lock.
  const socket = join(tmpdir(), `vsbdf2-${digest(dir).slice(0, 16)}.sock`);
  for (let tries = 0; await answers(socket); tries++) {
    if (tries === 60) throw new Error(`Another vsbdf2 is using ${dir}. Stop it, or set another DATA_DIR`);
    await sleep(50);
  }
  const args = Object.entries({
    dir,
    port: "0",
    unixsocket: socket,
    unixsocketperm: "600",
    loglevel: "warning",
    appendonly: "yes",
    appendfsync: "everysec",
    save: "",
    // Better to refuse jobs than to have the system kill the store. The rest is for the solves.
    maxmemory: String(Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 4)),
    "maxmemory-policy": "noeviction",
  }).flatMap(([name, value]) => [`--${name}`, value]);

  let output = "";
  const launch = (): ChildProcess => {
    // Detached, so that Ctrl-C does not take the store away while the service is still closing.
    const child = spawn(program, args, { detached: true, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => (output = `${output}${chunk}`.slice(-1000)));
    }
    // Should this process be killed, the shell's input closes and it stops the orphan.
    const guard = spawn("/bin/sh", ["-c", `read _; kill ${child.pid}`], {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    }).on("error", () => {});
    return child.on("error", (error) => (output = error.message)).on("exit", () => guard.kill("SIGKILL"));
  };
  let child = launch();
  const hasExited = (): boolean => child.exitCode !== null || child.signalCode !== null;
  while (!(await answers(socket))) {
    if (hasExited()) throw new Error(`${program} did not start in ${dir}:\n${output}`);
    await sleep(5);
  }
  const supervisor = setInterval(() => {
    if (!hasExited()) return;
    log.error({ output }, `${program} stopped; starting it again`);
    child = launch();
  }, 1000);
  const stop = async (): Promise<void> => {
    clearInterval(supervisor);
    if (!hasExited() && child.kill()) await once(child, "exit");
  };
  return { kind: "redis-server", url: socket, stop };
}
