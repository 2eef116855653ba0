// One process to a folder. The lock is a listening socket in the folder itself: the system closes it when its
// process dies, so it is never stale, and it holds whatever the others' TMPDIR, user or container.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { createConnection, createServer, type Server } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { digest } from "../format.js";

export interface Lock {
  /** A folder, the same for all who use the locked one, by a path that is short enough for a socket. */
  sockets: string;
  release: () => void;
}

/** A socket's path has at most 103 bytes on macOS, and its own name takes some. */
const LONGEST_FOLDER = 80;
/** A process that has just been stopped or killed may hold the folder a moment longer. */
const PATIENCE_MS = 3000;

export async function answers(path: string): Promise<boolean> {
  const socket = createConnection(path);
  const listened = await once(socket, "connect").then(
    () => true,
    // A frozen process' backlog fills, and another user's socket is closed to us. Neither is dead.
    ({ code }) => code === "EAGAIN" || code === "EACCES",
  );
  socket.destroy();
  return listened;
}

/** Tries again and again for a while, and then says that the folder is taken. */
export async function awaitFolder<T>(dir: string, attempt: () => Promise<T | false>): Promise<T> {
  for (const began = Date.now(); Date.now() < began + PATIENCE_MS; await sleep(100 * Math.random())) {
    const taken = await attempt();
    if (taken) return taken;
  }
  throw new Error(`Another vsbdf2 is using ${dir}. Stop it, or set another DATA_DIR`);
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), "listening");
  return server;
}

/** Each listens under a name of its own before it looks for others, so of two that race, one sees the other. */
async function takeIfFree(sockets: string): Promise<Server | false> {
  const own = `lock-${randomBytes(4).toString("hex")}.sock`;
  const server = await listen(join(sockets, own));
  for (const name of readdirSync(sockets)) {
    if (name === own || !/^lock-\w+\.sock$/.test(name)) continue;
    if (await answers(join(sockets, name))) {
      server.close();
      return false;
    }
    rmSync(join(sockets, name), { force: true });
  }
  return server;
}

async function lockThrough(sockets: string, dir: string, tidy = (): void => {}): Promise<Lock> {
  const server = await awaitFolder(dir, () => takeIfFree(sockets)).catch((error) => {
    tidy();
    throw error;
  });
  const release = (): void => {
    server.close();
    tidy();
  };
  return { sockets, release };
}

export async function lockFolder(dir: string): Promise<Lock> {
  const name = `vsbdf2-${digest(dir).slice(0, 16)}`;
  if (process.platform === "win32") {
    const pipe = await awaitFolder(dir, () => listen(`\\\\.\\pipe\\${name}`).catch(() => false as const));
    return { sockets: dir, release: () => pipe.close() };
  }
  try {
    if (Buffer.byteLength(dir) <= LONGEST_FOLDER) return await lockThrough(dir, dir);
    const link = join(mkdtempSync("/tmp/vsbdf2-"), "data");
    symlinkSync(dir, link);
    return await lockThrough(link, dir, () => rmSync(join(link, ".."), { recursive: true }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall !== "listen") throw error;
    // Some file systems hold no sockets. This place does not depend on TMPDIR either.
    mkdirSync(join("/tmp", name), { recursive: true, mode: 0o700 });
    return lockThrough(join("/tmp", name), dir);
  }
}
