import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { accessSync, constants, existsSync, mkdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { threadFile } from "../../threads/pool.js";
import type { StoreAddress } from "../health.js";
import { lockFolder } from "./lock.js";
import { findRedis, startRedis } from "./redis-server.js";

const DATABASE = "jobs.sqlite";
const REDIS_FILES = ["appendonlydir", "appendonly.aof"];

/** With no file, it keeps its jobs in memory. */
async function startInProcess(file?: string): Promise<StoreAddress> {
  const password = randomBytes(24).toString("hex");
  const thread = new Worker(threadFile("store"), { workerData: { password, file } });
  const [port] = await once(thread, "message").catch((error: Error) => {
    throw new Error(`The store in ${file} did not open: ${error.message}`);
  });
  const stop = async (): Promise<void> => {
    thread.postMessage("stop");
    await once(thread, "exit");
  };
  return { kind: "in-process", url: `redis://:${password}@127.0.0.1:${port}`, volatile: !file, stop };
}

function writableFolder(path: string): string | Error {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
    return realpathSync(path);
  } catch (error) {
    return new Error(`DATA_DIR cannot be written: ${(error as Error).message}`);
  }
}

/** A store for one `serve`: the kind that its folder holds, and in a new one a real Redis if there is one. */
export async function startOwnStore(dataDir: string, log: Logger): Promise<StoreAddress> {
  const program = await findRedis();
  const dir = writableFolder(dataDir);
  if (dir instanceof Error) {
    if (program) throw dir;
    log.warn(dir.message);
    return startInProcess();
  }
  const lock = await lockFolder(dir);
  const holdsRedis = REDIS_FILES.some((name) => existsSync(join(dir, name)));
  const holdsDatabase = existsSync(join(dir, DATABASE));
  const useRedis = program && (holdsRedis || !holdsDatabase);
  if (useRedis ? holdsDatabase : holdsRedis) {
    log.warn(`${dir} also holds jobs that are seen only with${useRedis ? " no" : ""} redis-server on PATH`);
  }
  const starting = useRedis
    ? startRedis(program, dir, lock.sockets, log)
    : startInProcess(join(dir, DATABASE));
  const store = await starting.catch((error) => {
    lock.release();
    throw error;
  });
  return { ...store, stop: () => Promise.resolve(store.stop?.()).finally(lock.release) };
}
