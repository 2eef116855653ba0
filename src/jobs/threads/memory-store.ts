// The store of last resort. It has a thread of its own, since its Lua would hold up the API's event loop.
// js-redis-server is made for tests, and two of its habits cost time in the square of what is stored. The
// second mend reaches inside it, which is why its version is pinned.
import { type AddressInfo, createServer } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import {
  attachSession,
  createRedisCommandExecutor,
  RedisServerState,
  SocketConnectionTransport,
} from "js-redis-server/core";

const NEWLINE = 10;

/** It parses a command afresh for each piece that arrives, so hold pieces back until one could be the last. */
class Transport extends SocketConnectionTransport {
  override async *read(): AsyncIterable<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of super.read()) {
      pieces.push(piece);
      if (piece.at(-1) === NEWLINE) yield Buffer.concat(pieces.splice(0));
    }
  }
}

interface Keyspace {
  get: (key: Buffer) => unknown;
  getLiveEntry: (key: Buffer) => { value: unknown } | null;
  emitWrite: (entry: { key: Buffer; value: unknown }) => void;
}

/** It copies a whole hash, index or stream on each read, and on each write for listeners that never look. */
function stopCopying(keyspace: Keyspace): void {
  const emitWrite = keyspace.emitWrite.bind(keyspace);
  const value = { type: "string", value: Buffer.alloc(0) };
  keyspace.get = (key) => keyspace.getLiveEntry(key)?.value ?? null;
  keyspace.emitWrite = ({ key }) => emitWrite({ key, value });
}

const state = new RedisServerState({ databaseCount: 1, requirepass: workerData });
stopCopying((state.getDatabase(0) as unknown as { keyspace: Keyspace }).keyspace);
const executor = createRedisCommandExecutor();
// The package's own server would listen on every interface.
const server = createServer({ noDelay: true }, (socket) => {
  attachSession(new Transport(socket), { state, executor });
});
server.listen(0, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
