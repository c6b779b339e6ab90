-- The files of this folder form one script. A call runs one of `steps`, atomically: ARGV[1] names it, ARGV[2] is
-- its arguments as JSON, and any further ARGV are blobs. The reply is a list, mostly led by a verdict.
--
-- Keys, all after PREFIX (format 1). A subject is 'job:ID' or 'batch:ID'.
--   format                     the version of this layout
--   job:ID, batch:ID           hash: the small record that polling reads
--   job:ID:data                hash: the cohort, the result and the trace, compressed
--   batch:ID:jobs              sorted set: job ids, by their owner's sequence number
--   SUBJECT:deliveries         list: webhook attempts
--   owner:KEY:jobs[:STATUS]    sorted set: job ids by sequence number; likewise owner:KEY:batches
--   owner:KEY:parent:ID        sorted set: the ids of a job's revisions, which outlive it; likewise owner:KEY:family:ID
--   owner:KEY:sequence         counter
--   owner:KEY:requests         hash: digest of an Idempotency-Key -> subject
--   queue:single, queue:batch  sorted set: queued job ids, in the order of service
--   leases                     sorted set: running job ids, by the end of their lease
--   reserved                   counter: the bytes set aside for the answers of unfinished jobs
--   finished                   sorted set: subjects, by the time they ended
--   webhooks                   sorted set: 'SUBJECT DESTINATION', by the time the next attempt is due
--   keys, secrets, workers, metrics, erased, compacted: see keys.py, upkeep.py and metrics.py
--
-- When Redis is full it refuses a script only if the first write could use memory. So `submit` opens with such a
-- write, and is refused whole, while the steps that carry on accepted work open with a removal.
--
-- PREFIX, FORMAT and BUCKETS are defined by connection.py. Times are the server's, in milliseconds.

local call = redis.call
local steps = {}

-- The fields of a revision that name another job, and by which revisions are listed.
local TIES = {'parent', 'family'}

local clock = call('TIME')
local now = tonumber(clock[1]) * 1000 + math.floor(tonumber(clock[2]) / 1000)

local function digits(number)
  return string.format('%.0f', number)
end

local function job_key(id)
  return PREFIX .. 'job:' .. id
end

local function owner_key(owner, name)
  return PREFIX .. 'owner:' .. owner .. ':' .. name
end

local function read(key)
  local flat, record = call('HGETALL', key), {}
  for i = 1, #flat, 2 do
    record[flat[i]] = flat[i + 1]
  end
  return record
end

local function write(key, record)
  local flat = {}
  for name, value in pairs(record) do
    flat[#flat + 1] = name
    flat[#flat + 1] = type(value) == 'number' and digits(value) or value
  end
  call('HSET', key, unpack(flat))
end

-- Another key's job or batch is treated as one that does not exist.
local function owns(args)
  return call('HGET', PREFIX .. args.subject, 'owner') == args.owner
end

local function count(metric, label, amount)
  call('HINCRBY', PREFIX .. 'metrics', metric .. '|' .. label, digits(amount or 1))
end

local function observe(metric, label, seconds)
  local bucket = 1
  while BUCKETS[bucket] and seconds > BUCKETS[bucket] do
    bucket = bucket + 1
  end
  count(metric, label .. '|' .. digits(bucket - 1))
  count(metric, label .. '|microseconds', seconds * 1e6)
end

local function webhook_entry(subject, record)
  return subject .. ' ' .. record.webhook_destination
end

local function owe_webhook(subject, record)
  call('HDEL', PREFIX .. subject, 'webhook_token')
  write(PREFIX .. subject, {webhook_status = 'pending', webhook_failures = 0})
  call('ZADD', PREFIX .. 'webhooks', digits(now), webhook_entry(subject, record))
end

-- What every job and batch does as it ends.
local function close(subject, record)
  write(PREFIX .. subject, {finished_at = now})
  call('ZADD', PREFIX .. 'finished', digits(now), subject)
  if record.webhook_url then
    owe_webhook(subject, record)
  end
  call('PUBLISH', PREFIX .. 'ended', subject)
end
