// The Redis commands that the scripts use on jobs, in the forms that they use, over SQLite.
import type { SQLiteValue } from "node-sqlite3-wasm";
import type { Database } from "./database.js";

/** A number is an integer reply, so a score is given as text. */
export type Answer = SQLiteValue | Answer[];
type Command = (key: string, ...args: Buffer[]) => Answer;

const sum = (counts: number[]): number => counts.reduce((a, b) => a + b, 0);
const toNumber = (value: Answer): number => Number(Buffer.from((value ?? "0") as Uint8Array).toString());

function hashCommands(db: Database): Record<string, Command> {
  const WHERE = "FROM hashes WHERE key = ? AND field = ?";
  const hget = (key: string, field: Buffer | ""): SQLiteValue =>
    db.read(`SELECT value ${WHERE}`, key, `${field}`)[0] ?? null;
  const put = (key: string, field: Buffer | "", value: Buffer): number =>
    db.write(
      "INSERT INTO hashes VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value",
      key,
      `${field}`,
      value,
    );
  const add = (key: string, field: Buffer, gain: Buffer): number => {
    const total = toNumber(hget(key, field)) + toNumber(gain);
    put(key, field, Buffer.from(`${total}`));
    return total;
  };
  const all =
    (columns: string): Command =>
    (key) =>
      db.read(`SELECT ${columns} FROM hashes WHERE key = ?`, key);
  return {
    get: (key) => hget(key, ""),
    set: (key, value) => put(key, "", value),
    hget,
    hmget(key, ...fields) {
      const sql = `SELECT field, value FROM hashes WHERE key = ? AND field IN (${fields.map(() => "?")})`;
      const found = db.read(sql, key, ...fields.map(String));
      return fields.map((field) =>
        found.includes(`${field}`) ? found[found.indexOf(`${field}`) + 1] : null,
      );
    },
    hgetall: all("field, value"),
    hkeys: all("field"),
    hvals: all("value"),
    hexists: (key, field) => db.read(`SELECT 1 ${WHERE}`, key, `${field}`).length,
    hstrlen: (key, field) => db.read(`SELECT length(value) ${WHERE}`, key, `${field}`)[0] ?? 0,
    hset: (key, ...pairs) => sum(pairs.map((field, i) => (i % 2 ? 0 : put(key, field, pairs[i + 1])))),
    hsetnx: (key, field, value) =>
      db.write("INSERT OR IGNORE INTO hashes VALUES (?, ?, ?)", key, `${field}`, value),
    hincrby: add,
    hincrbyfloat: (key, field, gain) => `${add(key, field, gain)}`,
    hdel: (key, ...fields) => sum(fields.map((field) => db.write(`DELETE ${WHERE}`, key, `${field}`))),
  };
}

/** Such as "5", "(5" or "-inf": what follows < or > in SQL, and the number. */
function bound(text: Buffer): [orEqual: string, score: number] {
  const score = Number(`${text}`.replace("(", "").replace("inf", "Infinity"));
  return [`${text}`.startsWith("(") ? "" : "=", score];
}

function sortedSetCommands(db: Database): Record<string, Command> {
  const WHERE = "FROM sorted WHERE key = ? AND member = ?";
  // Sizes are kept, since SQLite would count every row.
  const resize = (key: string, by: number): number => {
    if (by === 0) return 0;
    db.write(
      "INSERT INTO sizes VALUES (?, ?) ON CONFLICT DO UPDATE SET members = members + excluded.members",
      key,
      by,
    );
    if (by < 0) db.write("DELETE FROM sizes WHERE key = ? AND members = 0", key);
    return Math.abs(by);
  };
  const range = (key: string, low: Buffer, high: Buffer, order: string, options: Buffer[]): Answer => {
    const words = options.map(String);
    const [offset, count] = words.includes("LIMIT") ? words.slice(-2).map(Number) : [0, -1];
    const [[from, least], [to, most]] = [bound(low), bound(high)];
    const sql = `SELECT member${words.includes("WITHSCORES") ? ", score" : ""} FROM sorted
      WHERE key = ? AND score >${from} ? AND score <${to} ? ORDER BY score ${order}, member ${order} LIMIT ? OFFSET ?`;
    return db.read(sql, key, least, most, count, offset).map(String);
  };
  return {
    zadd(key, score, member) {
      const removed = db.write(`DELETE ${WHERE}`, key, `${member}`);
      db.write("INSERT INTO sorted VALUES (?, ?, ?)", key, `${member}`, toNumber(score));
      return resize(key, 1 - removed);
    },
    zrem: (key, member) => resize(key, -db.write(`DELETE ${WHERE}`, key, `${member}`)),
    zcard: (key) => db.read("SELECT members FROM sizes WHERE key = ?", key)[0] ?? 0,
    zscore: (key, member) => db.read(`SELECT score ${WHERE}`, key, `${member}`)[0]?.toString() ?? null,
    zrangebyscore: (key, low, high, ...options) => range(key, low, high, "ASC", options),
    zrevrangebyscore: (key, high, low, ...options) => range(key, low, high, "DESC", options),
  };
}

/** No script reads the replies of SET and HSET, which differ from Redis', or deletes a sorted set whole. */
export function commandsOn(db: Database): Map<string, Command> {
  const del: Command = (key) => Math.min(1, db.write("DELETE FROM hashes WHERE key = ?", key));
  return new Map(Object.entries({ ...hashCommands(db), ...sortedSetCommands(db), del, unlink: del }));
}
