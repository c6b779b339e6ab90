-- Whose job runs next, and whose must give way. Each key has its own two queues, and the keys take turns.
--
-- 1. A free slot serves the key that holds the fewest slots, and among those the one that has waited longest.
-- 2. Each worker has a spare slot, for the small jobs of keys that have nothing running while others fill the slots.
-- 3. A key that holds two slots more than one that has been kept waiting gives up its newest job. A key's oldest job
--    is never disturbed, so all its jobs end at last.

local TURNS = PREFIX .. 'turns'

-- An ordinary slot that is free takes a job well within this time.
local SPARE_AFTER = 1000
local SPARE_MOST_PAIRS = 100000
local SPARE_LOOKS_AT = 20
-- A job that has had the spare slot for this long leaves it when another is waiting, and does not get it again.
local SPARE_STAY = 3000
-- How long a key waits, and how long the job in its way has run, before rule 3 applies.
local PATIENCE = 5000

local function queue_of(job)
  return job.batch and 'batch' or 'single'
end

-- In milliseconds like `now`, but fine enough to order the steps within one.
local function instant()
  return string.format('%.3f', tonumber(clock[1]) * 1000 + tonumber(clock[2]) / 1000)
end

local function enqueue(job)
  local place = job.batch and job.turn or job.sequence
  call('ZADD', PREFIX .. 'queue:' .. queue_of(job), place, job.id)
  call('ZADD', owner_key(job.owner, 'queue:' .. queue_of(job)), place, job.id)
  call('ZADD', TURNS, 'NX', instant(), job.owner)
end

local function dequeue(owner, queue, id)
  call('ZREM', PREFIX .. 'queue:' .. queue, id)
  call('ZREM', owner_key(owner, 'queue:' .. queue), id)
  if call('ZCARD', owner_key(owner, 'queue:single')) + call('ZCARD', owner_key(owner, 'queue:batch')) == 0 then
    call('ZREM', TURNS, owner)
    call('DEL', owner_key(owner, 'served'))
  end
end

-- A new batch takes its turns from the head of its key's queue onward, so that a large batch delays no other.
local function first_turn(owner)
  return tonumber(call('ZRANGE', owner_key(owner, 'queue:batch'), 0, 0, 'WITHSCORES')[2] or 0)
end

-- A key's two queues take turns too, so that neither its single jobs nor its batches can starve the other.
local function queues_in_turn(owner)
  return call('HGET', owner_key(owner, 'served'), 'queue') == 'single' and {'batch', 'single'} or {'single', 'batch'}
end

-- By key: how many ordinary slots it holds, and its newest job in them.
local function slots_held()
  local held, newest = {}, {}
  for _, id in ipairs(call('ZRANGE', PREFIX .. 'leases', 0, -1)) do
    local owner, spare, since = unpack(call('HMGET', job_key(id), 'owner', 'spare', 'started_at'))
    if owner and not spare then
      local rival = newest[owner]
      held[owner], since = (held[owner] or 0) + 1, tonumber(since)
      if not rival or since > rival.since or (since == rival.since and id > rival.id) then
        newest[owner] = {id = id, since = since}
      end
    end
  end
  return held, newest
end

local function least(owners, measure)
  local best, lowest
  for _, owner in ipairs(owners) do
    local value = measure(owner)
    if value and (not best or value < lowest) then
      best, lowest = owner, value
    end
  end
  return best, lowest
end

local function waiting_since(time)
  return call('ZRANGEBYSCORE', TURNS, '-inf', digits(time))
end

-- The owner, queue and id of the job for an ordinary slot, or nothing.
local function next_in_turn()
  local owners = call('ZRANGE', TURNS, 0, -1)
  local held = #owners > 1 and slots_held() or {}
  local owner = least(owners, function(owner) return held[owner] or 0 end)
  for _, queue in ipairs(owner and queues_in_turn(owner) or {}) do
    local id = call('ZRANGE', owner_key(owner, 'queue:' .. queue), 0, 0)[1]
    if id then
      return owner, queue, id
    end
  end
  if owner then  -- The store has evicted its queues.
    call('ZREM', TURNS, owner)
    return next_in_turn()
  end
end

local function small_job_of(owner)
  for _, queue in ipairs(queues_in_turn(owner)) do
    for _, id in ipairs(call('ZRANGE', owner_key(owner, 'queue:' .. queue), 0, SPARE_LOOKS_AT - 1)) do
      local description, outstayed = unpack(call('HMGET', job_key(id), 'description', 'outstayed'))
      if description and not outstayed and cjson.decode(description).size.pairs <= SPARE_MOST_PAIRS then
        return queue, id
      end
    end
  end
end

-- Likewise for a spare slot.
local function next_for_spare()
  if call('ZCARD', PREFIX .. 'leases') == 0 then
    return
  end
  local owner = least(waiting_since(now - SPARE_AFTER), function(owner)
    local wants = call('ZCARD', owner_key(owner, 'jobs:running')) == 0 and small_job_of(owner)
    return wants and tonumber(call('HGET', owner_key(owner, 'served'), 'spared_at') or 0)
  end)
  if owner then
    return owner, small_job_of(owner)
  end
end

-- The spare slot does not cost a key its place in the line for an ordinary one.
local function note_served(job, spare)
  call('HSET', owner_key(job.owner, 'served'), 'queue', queue_of(job))
  if spare then
    call('HSET', owner_key(job.owner, 'served'), 'spared_at', instant())
  else
    call('ZADD', TURNS, instant(), job.owner)
  end
end

-- Whether a running job should give way. It is true of at most one job in the ordinary slots at a time.
local function is_in_the_way(id)
  local owner, spare, since = unpack(call('HMGET', job_key(id), 'owner', 'spare', 'started_at'))
  if spare then
    return now - since >= SPARE_STAY and next_for_spare() ~= nil
  end
  local waiting = now - since >= PATIENCE and waiting_since(now - PATIENCE) or {}
  if #waiting == 0 or (#waiting == 1 and waiting[1] == owner) then
    return false
  end
  local held, newest = slots_held()
  for other, slots in pairs(held) do
    if slots > held[owner] or (slots == held[owner] and other < owner) then
      return false
    end
  end
  local _, fewest = least(waiting, function(other) return held[other] or 0 end)
  return newest[owner].id == id and held[owner] >= fewest + 2
end

function reads.spare_is_wanted()
  return {next_for_spare() and 'wanted' or 'idle'}
end

function steps.nudge(args)
  local queued = call('ZCARD', PREFIX .. 'queue:single') + call('ZCARD', PREFIX .. 'queue:batch')
  for i = 1, math.min(queued, args.most) - call('LLEN', PREFIX .. 'nudges') do
    call('LPUSH', PREFIX .. 'nudges', (string.gsub(args.message, 'NUDGE_ID', args.id .. digits(i))))
  end
  return {'nudged'}
end
