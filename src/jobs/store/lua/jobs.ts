// The scripts that make, read, end and remove a job.
import { FORMAT, KEYS } from "../format.js";
import { BASICS, DROP_LATE_DATA, RECHECK_MS, RECORD, REMOVAL, TRANSITIONS } from "./basics.js";
import { LINES, MOST_TICKETS } from "./lines.js";

export const CREATE = `${BASICS}${RECORD}${LINES}
local owner, indexes, key, keyAsSent, fingerprint, depth, plan, tasks = unpack(ARGV, 2, 9)
local earlier = key ~= '' and (call('GET', keyAsSent) or call('GET', key))
if earlier then
  use(earlier)
  if get('fingerprint') ~= fingerprint then return {'conflict'} end
  return {'replayed', record()}
end
if call('ZCARD', indexes .. 'queued') + call('ZCARD', indexes .. 'running') >= tonumber(depth) then
  return {'full'}
end
local sequence = call('HINCRBY', '${KEYS.sequence}', owner, 1)
call('HSET', job, 'format', ${FORMAT}, 'id', id, 'owner', owner, 'indexes', indexes, 'sequence', sequence,
  'status', 'queued', 'createdAt', now, unpack(ARGV, 10))
call('HSET', work, 'plan', plan, 'tasks', tasks, 'remaining', tasks)
if key ~= '' then
  call('SET', key, id)
  call('HSET', job, 'idempotency', key, 'fingerprint', fingerprint)
end
for _, term in ipairs(cjson.decode(get('terms'))) do call('ZADD', indexes .. term, sequence, id) end
call('ZADD', indexes .. 'queued', sequence, id)
call('ZADD', '${KEYS.status("queued")}', now, id)
lookAgainAt(now + ${RECHECK_MS.least})
lineUp({})
count('accepted')
return {'created', record(), math.min(tonumber(tasks), ${MOST_TICKETS} - call('LLEN', '${KEYS.freeTickets}'))}
`;

/** The most frequent script, so it does without the basics. */
export const READ = `
local call, job = redis.call, '${KEYS.job("")}' .. ARGV[1]
${RECORD}
return record()
`;

export const FINISH = `${BASICS}${TRANSITIONS}${DROP_LATE_DATA}
if not finish(ARGV[2], ARGV[3]) then return {0, 0} end
if ARGV[4] ~= '' then count('verdict:' .. ARGV[4]) end
return {1, get('delivery') and 1 or 0}
`;

export const REMOVE = `${BASICS}${REMOVAL}
if get('finishedAt') then remove() end
`;

export const RECORD_ATTEMPT = `${BASICS}${REMOVAL}
local attempt, attempts, delivery, delay = unpack(ARGV, 2)
if get('delivery') ~= 'pending' or (get('attemptCount') or '0') ~= attempt then return end
local expiresAt = tonumber(get('expiresAt'))
lookAgainAt(delivery == 'pending' and math.min(expiresAt, now + delay + ${RECHECK_MS.least}) or expiresAt)
call('HSET', job, 'attemptCount', attempt + 1, 'attempts', attempts, 'delivery', delivery,
  'nextAttemptAt', now + delay)
count('delivery:' .. delivery)
if delivery ~= 'pending' then
  call('HDEL', job, 'webhookSecret', 'nextAttemptAt')
  if get('removed') then remove() end
end
`;

/** One stretch of the smallest of the indexes in KEYS, newest first, less what the others do not hold. */
export const LIST = `
local smallest = KEYS[1]
for _, key in ipairs(KEYS) do
  if redis.call('ZCARD', key) < redis.call('ZCARD', smallest) then smallest = key end
end
local stretch = redis.call('ZREVRANGEBYSCORE', smallest, ARGV[1], '-inf', 'WITHSCORES', 'LIMIT', 0, ARGV[2])
local found = {}
for i = 1, #stretch, 2 do
  local inAll = true
  for _, key in ipairs(KEYS) do
    inAll = inAll and (key == smallest or redis.call('ZSCORE', key, stretch[i]))
  end
  if inAll then table.insert(found, {stretch[i], stretch[i + 1]}) end
end
return {found, #stretch == 2 * ARGV[2] and stretch[#stretch] or false}
`;
