// Every change to a job is one script, so each is atomic and timed by the store's one clock. A full Redis
// refuses a script whose first write adds data, and lets one go on whose first write takes some away: that
// is why cancel, delete and expiry still work when it is full. A command that is new here must also be
// added to own/commands.ts and to rights.ts.
import { BUCKETS, KEYS } from "../format.js";
import { RECORD_FIELDS, SMALL_SPEC_BYTES } from "../record.js";

/** How long the sweeper leaves an unfinished job or a webhook alone, at first and at most. */
export const RECHECK_MS = { least: 5000, most: 60_000 };

/** ARGV[1] is the job's id, and `use` turns to another job. */
export const BASICS = `
local call = redis.call
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local id, job, work, data
local function use(chosen)
  id = chosen
  job, work, data = '${KEYS.job("")}' .. id, '${KEYS.work("")}' .. id, '${KEYS.data("")}' .. id
end
use(ARGV[1])
local function get(field) return call('HGET', job, field) end
local function index(term) return get('indexes') .. term end
local function isUnfinished(status) return status == 'queued' or status == 'running' end
local function count(name, by) call('HINCRBY', '${KEYS.totals}', name, by or 1) end
local function lookAgainAt(time)
  call('ZREM', '${KEYS.due}', id)
  call('ZADD', '${KEYS.due}', time, id)
end
local function first(key)
  local found = call('ZRANGEBYSCORE', key, '-inf', '+inf', 'WITHSCORES', 'LIMIT', 0, 1)
  return found[1], tonumber(found[2] or '')
end
`;

/** Redis answers nobody while a script copies a value, so a large spec is left to be read by itself. */
export const RECORD = `
local function smallSpec() return call('HSTRLEN', job, 'spec') <= ${SMALL_SPEC_BYTES} and call('HGET', job, 'spec') end
local function record()
  return {call('HMGET', job, ${RECORD_FIELDS.map((field) => `'${field}'`)}), smallSpec()}
end
`;

export const TRANSITIONS = `
local function observe(name, ms)
  local bucket = 'more'
  for _, bound in ipairs({${BUCKETS.map((seconds) => seconds * 1000)}}) do
    if ms <= bound then bucket = bound break end
  end
  count(name .. ':' .. bucket)
  count(name .. ':sum', ms)
end
local function move(from, to)
  call('ZREM', '${KEYS.status("")}' .. from, id)
  call('ZREM', index(from), id)
  call('ZADD', index(to), get('sequence'), id)
  call('HSET', job, 'status', to)
end
local function finish(status, outcome)
  local old = get('status')
  if not isUnfinished(old) then return false end
  move(old, status)
  local expiresAt = now + get('retention')
  call('HSET', job, 'outcome', outcome, 'finishedAt', now, 'expiresAt', expiresAt)
  if status ~= 'succeeded' then
    call('UNLINK', data)
    local line = '${KEYS.line("")}' .. get('owner')
    for task = 0, (call('HGET', work, 'tasks') or 0) - 1 do call('ZREM', line, id .. ' ' .. task) end
  end
  call('DEL', work)
  if get('delivery') then
    call('HSET', job, 'nextAttemptAt', now)
    lookAgainAt(math.min(expiresAt, now + ${RECHECK_MS.least}))
  else
    lookAgainAt(expiresAt)
  end
  count('ended:' .. status)
  if old == 'running' then observe('run', now - get('startedAt')) end
  -- A Redis user may have no right to channels. Those who wait then poll.
  redis.pcall('PUBLISH', '${KEYS.ended}', id)
  return true
end
`;

/** A removed job whose webhook is still owed stays, unseen and without its data, until that is settled. */
export const REMOVAL = `
local function remove()
  call('UNLINK', data)
  if not get('removed') then
    call('ZREM', index(get('status')), id)
    for _, term in ipairs(cjson.decode(get('terms'))) do call('ZREM', index(term), id) end
    if get('idempotency') then call('DEL', get('idempotency')) end
  end
  if get('delivery') == 'pending' then
    call('HSET', job, 'removed', 1, 'spec', '{}')
  else
    call('DEL', job)
    call('ZREM', '${KEYS.due}', id)
  end
end
`;

/** Outputs are written in the same transaction, just before the script, and may have come too late. */
export const DROP_LATE_DATA = `
local status = get('status')
if get('removed') or (status ~= 'running' and status ~= 'succeeded') then call('UNLINK', data) end
`;
