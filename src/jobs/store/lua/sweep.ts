// The scripts that put right what time or a crash has left undone.
import { KEYS } from "../format.js";
import { BASICS, RECHECK_MS, REMOVAL, TRANSITIONS } from "./basics.js";
import { LINES, MOST_TICKETS, RANK } from "./lines.js";

/** Past this age an owner's oldest job always has a task at the front, so small jobs cannot starve it. */
const PATIENCE_MS = 10_000;

/** Enforces deadlines and retention. Returns how many jobs it saw, and the webhooks that are owed. */
export const SWEEP_JOBS = `${BASICS}${TRANSITIONS}${REMOVAL}${LINES}
local due = call('ZRANGEBYSCORE', '${KEYS.due}', '-inf', now, 'LIMIT', 0, ARGV[2])
local held, deliveries = inHand(), {}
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
    lineUp(held)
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
return {#due, deliveries}
`;

/** Takes back the tasks whose tickets are gone, and returns how many tickets the waiting ones lack. */
export const SWEEP_LINES = `${BASICS}${LINES}
for _, ticket in ipairs(call('HKEYS', '${KEYS.held}')) do
  if call('EXISTS', '${KEYS.ticket("")}' .. ticket) == 0 and release(ticket) then lineUp(inHand()) end
end
local function promoteOldest(owner, line)
  local running, runningAt = first('${KEYS.index("' .. owner .. '", "running")}')
  local queued, queuedAt = first('${KEYS.index("' .. owner .. '", "queued")}')
  local oldest = (runningAt or math.huge) < (queuedAt or math.huge) and running or queued
  if not oldest then return end
  use(oldest)
  if now - (get('createdAt') or now) < ${PATIENCE_MS} then return end
  for task = 0, (call('HGET', work, 'tasks') or 0) - 1 do
    local place = call('ZSCORE', line, id .. ' ' .. task)
    if place then
      call('ZREM', line, id .. ' ' .. task)
      return call('ZADD', line, place % ${RANK}, id .. ' ' .. task)
    end
  end
end
local waiting = 0
for _, owner in ipairs(call('ZRANGEBYSCORE', '${KEYS.turns}', '-inf', '+inf')) do
  local length = call('ZCARD', lineOf(owner))
  if length == 0 then call('ZREM', '${KEYS.turns}', owner) else promoteOldest(owner, lineOf(owner)) end
  waiting = waiting + length
end
return math.min(waiting, ${MOST_TICKETS}) - call('LLEN', '${KEYS.freeTickets}')
`;

/** Has the next sweep see the oldest unfinished jobs. Those of format 1 are in no line until one has. */
export const SWEEP_SOON = `${BASICS}
for _, key in ipairs({'${KEYS.status("running")}', '${KEYS.status("queued")}'}) do
  for _, chosen in ipairs(call('ZRANGEBYSCORE', key, '-inf', '+inf', 'LIMIT', 0, ${MOST_TICKETS})) do
    use(chosen)
    if get('format') == '1' then lookAgainAt(now) end
  end
end
`;
