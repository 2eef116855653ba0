import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

const START_MS = 30_000;

/** A case cannot run on this machine. It is skipped, not failed. */
export class Missing extends Error {
  constructor(what: string, packages?: string) {
    super(packages ? `needs ${what}: apt-get install ${packages}` : `needs ${what}`);
  }
}

/** One case's temporary folder and the servers that it started. */
export class Workspace {
  readonly folder = mkdtempSync(join(tmpdir(), "vsbdf2-bench-"));
  private readonly children: ChildProcess[] = [];

  /** Starts a server with only the given settings, and resolves once its log matches `ready`. */
  async start(
    command: string,
    args: string[],
    settings: Record<string, string>,
    ready: RegExp,
  ): Promise<ChildProcess> {
    const path = join(this.folder, `${this.children.length}.log`);
    const log = openSync(path, "w");
    const env = { PATH: process.env.PATH, ...settings };
    const child = spawn(command, args, { env, cwd: this.folder, stdio: ["ignore", log, log] });
    closeSync(log);
    await once(child, "spawn");
    this.children.push(child);
    for (const deadline = performance.now() + START_MS; ; await pause(5)) {
      const text = readFileSync(path, "utf8");
      if (ready.test(text)) return child;
      if (hasEnded(child) || performance.now() > deadline)
        throw new Error(`${command} did not start:\n${text}`);
    }
  }

  async stopAll(): Promise<void> {
    await Promise.all(this.children.map(stop));
  }

  async close(): Promise<void> {
    await this.stopAll();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

function hasEnded(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null;
}

async function stop(child: ChildProcess): Promise<void> {
  if (hasEnded(child)) return;
  child.kill("SIGKILL");
  await once(child, "exit");
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
