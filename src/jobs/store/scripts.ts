// Every change to a job is one of these scripts, so each is atomic and timed by the store's one clock.
// ARGV[1] is the job's id. A full Redis refuses a script whose first write adds data, and lets one go on
// whose first write takes some away: that is why cancel, delete and expiry still work when it is full.
import { BUCKETS, FORMAT, KEYS } from "./format.js";

/** How long a queue entry may be missing before the sweeper adds it again, at first and at most. */
const RECHECK_MS = { least: 5000, most: 60_000 };

const BASICS = `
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
local function count(name, by) call('HINCRBY', '${KEYS.totals}', name, by or 1) end
local function lookAgainAt(time)
  call('ZREM', '${KEYS.due}', id)
  call('ZADD', '${KEYS.due}', time, id)
end
`;

const TRANSITIONS = `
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
  if old ~= 'queued' and old ~= 'running' then return false end
  move(old, status)
  local expiresAt = now + get('retention')
  call('HSET', job, 'outcome', outcome, 'finishedAt', now, 'expiresAt', expiresAt)
  call('DEL', work)
  if status ~= 'succeeded' then call('UNLINK', data) end
  if get('delivery') then
    call('HSET', job, 'nextAttemptAt', now)
    lookAgainAt(math.min(expiresAt, now + ${RECHECK_MS.least}))
  else
    lookAgainAt(expiresAt)
  end
  count('ended:' .. status)
  if old == 'running' then observe('run', now - get('startedAt')) end
  call('PUBLISH', '${KEYS.ended}', id)
  return true
end
`;

/** A removed job whose webhook is still owed stays, unseen and without its data, until that is settled. */
const REMOVAL = `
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

/** A task that is run again never takes the progress back. */
const PROGRESS = `
local function advance(task, share)
  local gain = share - (call('HGET', work, 'share:' .. task) or 0)
  if gain > 0 then
    call('HSET', work, 'share:' .. task, share)
    call('HINCRBYFLOAT', job, 'progress', string.format('%.9f', gain))
  end
end
`;

/** Outputs are written in the same transaction, just before the script, and may have come too late. */
const DROP_LATE_DATA = `
local status = get('status')
if get('removed') or (status ~= 'running' and status ~= 'succeeded') then call('UNLINK', data) end
`;

export const CREATE = `${BASICS}
local owner, indexes, key, fingerprint, depth, plan, tasks = unpack(ARGV, 2, 8)
local earlier = key ~= '' and call('GET', key)
if earlier then
  use(earlier)
  if get('fingerprint') ~= fingerprint then return {'conflict'} end
  return {'replayed', call('HGETALL', job)}
end
if call('ZCARD', indexes .. 'queued') + call('ZCARD', indexes .. 'running') >= tonumber(depth) then
  return {'full'}
end
local sequence = call('HINCRBY', '${KEYS.sequence}', owner, 1)
call('HSET', job, 'format', ${FORMAT}, 'id', id, 'owner', owner, 'indexes', indexes, 'sequence', sequence,
  'status', 'queued', 'createdAt', now, unpack(ARGV, 9))
call('HSET', work, 'plan', plan, 'tasks', tasks, 'remaining', tasks)
if key ~= '' then
  call('SET', key, id)
  call('HSET', job, 'idempotency', key, 'fingerprint', fingerprint)
end
for _, term in ipairs(cjson.decode(get('terms'))) do call('ZADD', indexes .. term, sequence, id) end
call('ZADD', indexes .. 'queued', sequence, id)
call('ZADD', '${KEYS.status("queued")}', now, id)
lookAgainAt(now + ${RECHECK_MS.least})
count('accepted')
return {'created', call('HGETALL', job)}
`;

export const START = `${BASICS}${TRANSITIONS}
local task, status = ARGV[2], get('status')
if status ~= 'queued' and status ~= 'running' then return false end
if tonumber(get('format')) > ${FORMAT} then return false end
local saved = call('HEXISTS', work, 'records:' .. task)
if saved == 1 and call('HGET', work, 'remaining') ~= '0' then return false end
local starts = call('HINCRBY', work, 'starts:' .. task, 1)
if status == 'queued' then
  move('queued', 'running')
  call('ZADD', '${KEYS.status("running")}', get('createdAt'), id)
  call('HSET', job, 'startedAt', now)
  lookAgainAt(now + math.min(tonumber(get('timeout')), ${RECHECK_MS.least}))
  observe('wait', now - get('createdAt'))
end
return {get('spec'), call('HGET', work, 'plan'), starts, saved}
`;

export const ADVANCE = `${BASICS}${PROGRESS}
if get('status') ~= 'running' then return 0 end
advance(ARGV[2], ARGV[3])
return 1
`;

export const CHECK_DATA = `${BASICS}${DROP_LATE_DATA}`;

export const SAVE = `${BASICS}${PROGRESS}${DROP_LATE_DATA}
if status ~= 'running' then return 0 end
advance(ARGV[2], ARGV[3])
if call('HSETNX', work, 'records:' .. ARGV[2], ARGV[4]) == 1 then call('HINCRBY', work, 'remaining', -1) end
return call('HGET', work, 'remaining') == '0' and 1 or 0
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

/** Enforces deadlines and retention. Returns how many jobs it saw, and those that may need queueing again. */
export const SWEEP = `${BASICS}${TRANSITIONS}${REMOVAL}
local due = call('ZRANGEBYSCORE', '${KEYS.due}', '-inf', now, 'LIMIT', 0, ARGV[2])
local unfinished, deliveries = {}, {}
local function lacksEntry()
  for task = 0, (call('HGET', work, 'tasks') or 0) - 1 do
    local queued = call('EXISTS', '${KEYS.taskEntry}' .. id .. '-' .. task) == 1
    if not queued and call('HEXISTS', work, 'records:' .. task) == 0 then return true end
  end
  return call('HGET', work, 'remaining') == '0'
end
for _, chosen in ipairs(due) do
  use(chosen)
  local deadline = get('startedAt') and get('startedAt') + get('timeout') or math.huge
  if now >= deadline then
    finish('failed', cjson.encode({error = {code = 'deadline-exceeded', message =
      'The job was stopped after ' .. get('timeout') / 1000 .. ' s, the limit set by MAX_JOB_SECONDS'}}))
  end
  local expiresAt = tonumber(get('expiresAt') or '')
  if not get('status') then
    for _, key in ipairs({'${KEYS.due}', '${KEYS.status("queued")}', '${KEYS.status("running")}'}) do
      call('ZREM', key, id)
    end
  elseif not expiresAt then
    local pause = math.max(${RECHECK_MS.least}, math.min(now - get('createdAt'), ${RECHECK_MS.most}))
    lookAgainAt(math.min(deadline, now + pause))
    if lacksEntry() then table.insert(unfinished, id) end
  else
    local time = expiresAt > now and expiresAt or math.huge
    if get('delivery') == 'pending' then
      local delay = math.max(0, get('nextAttemptAt') - now)
      time = math.min(time, now + delay + ${RECHECK_MS.least})
      table.insert(deliveries, {id, tonumber(get('attemptCount') or 0), delay})
    end
    if time < math.huge then lookAgainAt(time) end
    if expiresAt <= now then remove() end
  end
end
return {#due, unfinished, deliveries}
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
