import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { digest } from "../format.js";
import type { StoreAddress } from "../health.js";
import { answers, awaitFolder } from "./lock.js";

export async function findRedis(): Promise<string | undefined> {
  for (const program of ["redis-server", "valkey-server"]) {
    const started = once(spawn(program, ["--version"], { stdio: "ignore" }), "spawn");
    if (await started.catch(() => false)) return program;
  }
  return undefined;
}

export async function startRedis(
  program: string,
  dir: string,
  sockets: string,
  log: Logger,
): Promise<StoreAddress> {
  // A socket, not a port: only this user can reach it.
  const socket = join(sockets, "redis.sock");
  // The Redis of a process that was killed may still be writing. That of release 1.0 listens elsewhere.
  const released = join(tmpdir(), `vsbdf2-${digest(dir).slice(0, 16)}.sock`);
  await awaitFolder(dir, async () => !(await answers(socket)) && !(await answers(released)));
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
