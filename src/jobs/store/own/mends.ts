// js-redis-server is made for tests, and some of its habits cost dearly in a service. These mends reach
// inside it, which is why its version is pinned.
import {
  type CommandExecutor,
  RedisResult,
  type RedisServerState,
  SocketConnectionTransport,
} from "js-redis-server/core";

const NEWLINE = 10;

/** It parses a command afresh for each piece that arrives, so hold pieces back until one could be the last. */
export class Transport extends SocketConnectionTransport {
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

/** It hashes and compiles a script on every call, and half of a script's bytes are comments and indents. */
async function shortenScripts(state: RedisServerState): Promise<void> {
  const lua = await state.getLuaRuntime();
  const evaluate = lua.eval.bind(lua);
  const shortened = new Map<string, Buffer>();
  lua.eval = (script, ...rest): ReturnType<typeof evaluate> => {
    const text = script.toString();
    const short = shortened.get(text) ?? Buffer.from(text.replace(/^\s*(--\[\[[\s\S]*?\]\]|--.*)?/gm, ""));
    shortened.set(text, short);
    return evaluate(short, ...rest);
  };
}

export async function mend(state: RedisServerState, executor: CommandExecutor): Promise<void> {
  stopCopying((state.getDatabase(0) as unknown as { keyspace: Keyspace }).keyspace);
  await shortenScripts(state);
  // It parses arguments by throwing errors, whose stacks nobody reads.
  Error.stackTraceLimit = 0;
  // BullMQ logs its last 10,000 events, for listeners that we do not have.
  Object.assign(executor.getCommandDefinition("xadd") as object, { execute: () => RedisResult.nil() });
  // A small value that is kept would hold on to the whole pool that it was cut from.
  Buffer.poolSize = 0;
}
