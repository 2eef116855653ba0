// Whose task runs next. BullMQ's order is fixed when an entry is added, so it cannot let keys take turns.
// Its entries are therefore tickets, each good for any one task: BullMQ wakes a worker and keeps its lease,
// and these functions choose the task. Each owner has a line of waiting tasks, written "ID TASK".
import { KEYS } from "../format.js";

/** Work under this many seconds counts as small, and is served in order of arrival. */
const SMALL_SECONDS = 0.05;
/** A place in a line is a rank times this, plus the job's number among its owner's jobs. */
export const RANK = 2 ** 32;
/** The most that one task is charged, so that after a long one its owner does not wait as long again. */
const MOST_CHARGE_MS = 1000;
/** Enough for the workers between two sweeps. More would only take memory. */
export const MOST_TICKETS = 1000;

export const LINES = `
local function lineOf(owner) return '${KEYS.line("")}' .. owner end
local function setServed(owner, ms)
  call('HSET', '${KEYS.served}', owner, ms)
  call('ZADD', '${KEYS.turns}', ms, owner)
end

-- An owner comes back no further ahead than the first and no further behind than the last of those who
-- wait. So being idle earns nothing, and past work is not held against it.
local function join(owner)
  if call('ZSCORE', '${KEYS.turns}', owner) then return end
  local served = tonumber(call('HGET', '${KEYS.served}', owner) or 0)
  local _, least = first('${KEYS.turns}')
  if least then
    local last = call('ZREVRANGEBYSCORE', '${KEYS.turns}', '+inf', '-inf', 'WITHSCORES', 'LIMIT', 0, 1)
    served = math.max(least - 1, math.min(served, last[2] + 1))
  end
  setServed(owner, served)
end

-- The tasks that workers hold, as a set that also has their jobs' ids, and how many each owner has.
local function inHand()
  local tasks, counts = {}, {}
  for _, text in ipairs(call('HVALS', '${KEYS.held}')) do
    local owner, heldId, task = string.match(text, '(%S+) (%S+) (%S+)')
    tasks[heldId], tasks[heldId .. ' ' .. task] = true, true
    counts[owner] = (counts[owner] or 0) + 1
  end
  return tasks, counts
end

-- Lines up the job's tasks that are neither saved, held nor waiting. A task ranks by the work that its job
-- will have had once it is done. So a small job passes the rest of a large study, and two studies alternate.
local function lineUp(held)
  local plan = call('HGET', work, 'plan')
  if not plan then return end
  local owner, sequence = get('owner'), get('sequence')
  local line, seconds = lineOf(owner), 0
  -- With every task saved, any one of them assembles the result.
  local unassembled = call('HGET', work, 'remaining') == '0' and not held[id]
  -- Warnings quote users' text, and cjson refuses half of a surrogate pair.
  for i, task in ipairs(cjson.decode((string.gsub(plan, '\\\\ud', '\\\\u0'))).tasks) do
    seconds = seconds + (tonumber(task.seconds) or 0)
    local entry = id .. ' ' .. (i - 1)
    local wanted = (unassembled and i == 1) or call('HEXISTS', work, 'records:' .. (i - 1)) == 0
    if wanted and not held[entry] and not call('ZSCORE', line, entry) then
      local rank = math.ceil(4 * math.log(math.max(1, seconds / ${SMALL_SECONDS})) / math.log(2))
      call('ZADD', line, rank * ${RANK} + sequence, entry)
      join(owner)
    end
  end
end

-- The owner with the fewest tasks running, and among those the one that has been served least.
local function nextOwner()
  if call('ZCARD', '${KEYS.turns}') < 2 then return (first('${KEYS.turns}')) end
  local _, running = inHand()
  local best
  for _, owner in ipairs(call('ZRANGEBYSCORE', '${KEYS.turns}', '-inf', '+inf')) do
    if not running[owner] then return owner end
    if not best or running[owner] < running[best] then best = owner end
  end
  return best
end

-- Frees a ticket and charges the owner. Turns to the ticket's job, and returns its task.
local function release(ticket)
  local text = call('HGET', '${KEYS.held}', ticket)
  if not text then return end
  call('HDEL', '${KEYS.held}', ticket)
  local owner, heldId, task, since = string.match(text, '(%S+) (%S+) (%S+) (%S+)')
  local served = call('HINCRBY', '${KEYS.served}', owner, math.max(1, math.min(now - since, ${MOST_CHARGE_MS})))
  if call('ZSCORE', '${KEYS.turns}', owner) then call('ZADD', '${KEYS.turns}', served, owner) end
  use(heldId)
  return task
end
`;
