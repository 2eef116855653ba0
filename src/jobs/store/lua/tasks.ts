// The scripts that a worker runs on a task.
import { FORMAT, KEYS } from "../format.js";
import { BASICS, DROP_LATE_DATA, RECHECK_MS, RECORD, TRANSITIONS } from "./basics.js";
import { LINES } from "./lines.js";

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

/** Gives a ticket the task whose turn it is. A ticket that holds one already has come from a lost worker. */
export const START = `${BASICS}${RECORD}${TRANSITIONS}${LINES}
local ticket = ARGV[2]
if release(ticket) then lineUp(inHand()) end
local function claim(owner, task)
  local status = get('status')
  if not isUnfinished(status) or tonumber(get('format')) > ${FORMAT} then return end
  local saved = call('HEXISTS', work, 'records:' .. task)
  if saved == 1 and call('HGET', work, 'remaining') ~= '0' then return end
  call('HSET', '${KEYS.held}', ticket, table.concat({owner, id, task, now}, ' '))
  local starts = call('HINCRBY', work, 'starts:' .. task, 1)
  if status == 'queued' then
    move('queued', 'running')
    call('ZADD', '${KEYS.status("running")}', get('createdAt'), id)
    call('HSET', job, 'startedAt', now)
    lookAgainAt(now + math.min(tonumber(get('timeout')), ${RECHECK_MS.least}))
    observe('wait', now - get('createdAt'))
  end
  return {id, tonumber(task), call('HGET', work, 'plan'), starts, saved, smallSpec()}
end
for owner in nextOwner do
  local line = lineOf(owner)
  local entry = first(line)
  if entry then call('ZREM', line, entry) end
  if call('ZCARD', line) == 0 then call('ZREM', '${KEYS.turns}', owner) end
  if entry then
    local chosen, task = string.match(entry, '(%S+) (%S+)')
    use(chosen)
    local claimed = claim(owner, task)
    if claimed then return claimed end
  end
end
return false
`;

export const RELEASE = `${BASICS}${LINES}
release(ARGV[2])
`;

/** A process that stops in good order was not brought down by its task, so that start does not count. */
export const HAND_BACK = `${BASICS}${LINES}
local task = release(ARGV[2])
if task and isUnfinished(get('status')) then
  call('HINCRBY', work, 'starts:' .. task, -1)
  lineUp(inHand())
end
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

/** The bytes of outputs that a running job has stored. Nothing, once it has ended. */
export const STORED_BYTES = `${BASICS}
if get('status') ~= 'running' then return false end
local bytes = 0
for _, field in ipairs(call('HKEYS', data)) do bytes = bytes + call('HSTRLEN', data, field) end
return bytes
`;
