// The store for a machine with no Redis. It speaks Redis' protocol and runs the same Lua, so no rule about
// jobs is written twice. Jobs are in SQLite; BullMQ's queues, which the sweeper can rebuild, are in memory.
// It has a thread of its own, since it would hold up the API's event loop.
import { type AddressInfo, createServer } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import {
  attachSession,
  type CommandExecutor,
  type CommandPlan,
  createRedisCommandExecutor,
  RedisCommandError,
  RedisResult,
  RedisServerState,
  RedisValue,
} from "js-redis-server/core";
import { isLasting } from "../store/format.js";
import { type Answer, commandsOn } from "../store/own/commands.js";
import { Database } from "../store/own/database.js";
import { mend, Transport } from "../store/own/mends.js";

const FLUSH_MS = 1000;

function toValue(answer: Answer): RedisValue {
  if (answer === null) return RedisValue.null();
  if (Array.isArray(answer)) return RedisValue.array(answer.map(toValue));
  if (typeof answer === "string") return RedisValue.bulkString(Buffer.from(answer));
  if (typeof answer !== "object") return RedisValue.integer(answer);
  return RedisValue.bulkString(Buffer.from(answer.buffer, answer.byteOffset, answer.length));
}

/** Sends the commands on lasting keys to the database, and commits before each reply to a client. */
function keepOnDisk(executor: CommandExecutor, database: Database): void {
  const commands = commandsOn(database);
  const plan = executor.plan.bind(executor);
  executor.plan = (rawCommand, rawArgs): CommandPlan => {
    const key = rawArgs[0]?.toString();
    if (!key || !isLasting(key)) return plan(rawCommand, rawArgs);
    const name = rawCommand.toString().toLowerCase();
    const execute = (): RedisResult => {
      try {
        const command = commands.get(name);
        if (!command) throw new Error(`${name} is not among the commands of the in-process store`);
        return RedisResult.create(toValue(command(key, ...rawArgs.slice(1))));
      } catch (error) {
        throw new RedisCommandError((error as Error).message);
      }
    };
    return {
      definition: { name, execute },
      keys: [],
      flags: [],
      rawCommand,
      rawArgs,
    } as unknown as CommandPlan;
  };
  const executeRaw = executor.executeRaw.bind(executor);
  executor.executeRaw = async (...request): ReturnType<typeof executeRaw> => {
    const reply = await executeRaw(...request);
    try {
      database.commit();
      return reply;
    } catch (error) {
      // A full disk comes as either of these.
      const { message } = error as Error;
      return RedisResult.error(message, /full|I\/O/.test(message) ? "OOM" : "ERR");
    }
  };
}

const { password, file }: { password: string; file?: string } = workerData;
const database = new Database(file);
const state = new RedisServerState({ databaseCount: 1, requirepass: password });
const executor = createRedisCommandExecutor();
await mend(state, executor);
keepOnDisk(executor, database);
setInterval(() => database.flush(), FLUSH_MS);
// The package's own server would listen on every interface.
const server = createServer({ noDelay: true }, (socket) => {
  attachSession(new Transport(socket), { state, executor });
});
server.listen(0, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
parentPort?.once("message", () => {
  database.close();
  process.exit();
});
