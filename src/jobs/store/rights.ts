// A Redis that is down may come back, so a process waits for it. One that is set up wrongly will not mend.
import type { Redis } from "ioredis";
import { KEYS, PREFIX } from "./format.js";

const REFUSALS: [RegExp, string][] = [
  [/WRONGPASS|NOAUTH|invalid password/, "Redis wants another user name or password than REDIS_URL gives"],
  [/DB index|invalid DB|'select'/i, "Redis has no such database as REDIS_URL names, or forbids it"],
  [/cluster mode/, "REDIS_URL names a Redis Cluster, which is not supported"],
  [
    /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/,
    "Redis' TLS certificate is refused. NODE_EXTRA_CA_CERTS can name its authority",
  ],
  [/ERR_SSL|EPROTO/, "TLS with Redis failed. For a server without TLS, start REDIS_URL with redis://"],
];

/** What the scripts here and BullMQ's cannot do without, by how many arguments each takes after its key. */
const NEEDED = [
  "DEL EXISTS GET HGETALL HKEYS HVALS INCR LLEN UNLINK ZCARD ZPOPMIN",
  "BZPOPMIN HDEL HEXISTS HGET HMGET HSTRLEN LPUSH RPUSH SADD SET SREM ZREM ZSCORE",
  "HINCRBY HINCRBYFLOAT HSET HSETNX LRANGE LREM ZADD ZRANGE ZRANGEBYSCORE ZREVRANGEBYSCORE",
  "XADD",
];

/** Before Redis 7 a script cannot ask, and only the right to run one is tried. */
const FORBIDDEN = `
local forbidden = {}
local function check(...)
  local asked, allowed = pcall(function(...) return redis.acl_check_cmd(...) end, ...)
  if asked and not allowed then table.insert(forbidden, (...)) end
end
for count, names in ipairs(ARGV) do
  for name in string.gmatch(names, '%S+') do check(name, KEYS[1], unpack({'1', '1', '1'}, 1, count - 1)) end
end
check('RPOPLPUSH', KEYS[1], KEYS[1])
check('EVALSHA', '1', '0')
for _, name in ipairs({'TIME', 'MULTI', 'EXEC'}) do check(name) end
return forbidden
`;

/** Throws if this failure to connect is one that waiting will not mend. */
export function refuseWrongAddress({ message, code }: NodeJS.ErrnoException): void {
  const cause = REFUSALS.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1];
  if (cause) throw new Error(`${cause} (${message.trim()})`);
}

/** Throws if the server or its user cannot do what is needed. */
export async function refuseWrongServer(redis: Redis): Promise<void> {
  if (/^cluster_enabled:1/m.test(await redis.info())) refuseWrongAddress(new Error("It is in cluster mode"));
  const forbidden = (await redis
    .eval(FORBIDDEN, 1, KEYS.probe, ...NEEDED)
    .catch(({ message }) =>
      /^NOPERM|unknown command/.test(message) ? [`EVAL (${message})`] : [],
    )) as string[];
  if (forbidden.length === 0) return;
  const enough = `~${PREFIX}:* &${PREFIX}:* +@all -@dangerous`;
  throw new Error(`The Redis user may not run ${forbidden.join(", ")}. These rights are enough: ${enough}`);
}
