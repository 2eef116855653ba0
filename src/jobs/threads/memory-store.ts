// The store of last resort. It has a thread of its own, since its Lua would hold up the API's event loop.
import { type AddressInfo, createServer } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import {
  attachSession,
  createRedisCommandExecutor,
  RedisServerState,
  SocketConnectionTransport,
} from "js-redis-server/core";

const state = new RedisServerState({ databaseCount: 1, requirepass: workerData });
const executor = createRedisCommandExecutor();
// The package's own server would listen on every interface.
const server = createServer({ noDelay: true }, (socket) => {
  attachSession(new SocketConnectionTransport(socket), { state, executor });
});
server.listen(0, "127.0.0.1", () => parentPort?.postMessage((server.address() as AddressInfo).port));
