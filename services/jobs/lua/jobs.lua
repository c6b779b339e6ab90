-- The life of a job: queued -> running -> succeeded, failed or cancelled, or back to queued.

local function queue_key(job)
  return PREFIX .. 'queue:' .. (job.batch and 'batch' or 'single')
end

-- The only place where a status changes, so the lists and the batch's counts always agree with it.
local function move(job, status)
  call('ZREM', owner_key(job.owner, 'jobs:' .. job.status), job.id)
  call('ZADD', owner_key(job.owner, 'jobs:' .. status), job.sequence, job.id)
  call('HSET', job_key(job.id), 'status', status)
  if job.status == 'running' then
    call('HDEL', job_key(job.id), 'token')
    call('ZREM', PREFIX .. 'leases', job.id)
  else
    call('ZREM', queue_key(job), job.id)
  end
  if job.batch then
    call('HINCRBY', PREFIX .. 'batch:' .. job.batch, job.status, -1)
    call('HINCRBY', PREFIX .. 'batch:' .. job.batch, status, 1)
  end
  job.status = status
end

local function is_open(job)
  return job.status == 'queued' or job.status == 'running'
end

local function end_job(job, status, fields)
  move(job, status)
  call('DECRBY', PREFIX .. 'reserved', job.reserve)
  if fields then
    write(job_key(job.id), fields)
  end
  local outcome = fields and fields.outcome
  count('finished', status .. '|' .. (outcome or ''))
  close('job:' .. job.id, job)
  if job.batch then
    local subject = 'batch:' .. job.batch
    if outcome then
      call('HINCRBY', PREFIX .. subject, outcome, 1)
    end
    local open = call('HMGET', PREFIX .. subject, 'queued', 'running')
    if tonumber(open[1]) + tonumber(open[2]) == 0 then
      close(subject, read(PREFIX .. subject))
    end
  end
end

local function requeue(job)
  move(job, 'queued')
  call('HDEL', job_key(job.id), 'progress')
  call('ZADD', queue_key(job), job.turn, job.id)
end

local function held(args)
  return call('HGET', job_key(args.id), 'token') == args.token
end

-- Stores one job, or a batch with all its jobs. The blobs are their cohorts.
function steps.submit(args)
  local owner = args.owner
  local earlier = args.request and call('HGET', owner_key(owner, 'requests'), args.request)
  if earlier then
    local same = call('HGET', PREFIX .. earlier, 'fingerprint') == args.fingerprint
    return {same and 'repeated' or 'conflict', call('HGETALL', PREFIX .. earlier)}
  end
  local open = call('ZCARD', owner_key(owner, 'jobs:queued')) + call('ZCARD', owner_key(owner, 'jobs:running'))
  if open + #args.jobs > args.max_open then
    return {'too_many', open}
  end
  if args.room and tonumber(call('GET', PREFIX .. 'reserved') or 0) + args.reserve > args.room then
    return {'no_room'}
  end
  call('SET', PREFIX .. 'format', digits(FORMAT))
  call('INCRBY', PREFIX .. 'reserved', digits(args.reserve))
  local sequence = call('INCRBY', owner_key(owner, 'sequence'), digits(#args.jobs)) - #args.jobs
  -- Single jobs are served in order of arrival. A new batch takes its turns from the head of the queue onward,
  -- so batches interleave and a large one delays no other.
  local queue = queue_key({batch = args.batch})
  local edge = args.batch and 0 or -1
  local turn = tonumber(call('ZRANGE', queue, edge, edge, 'WITHSCORES')[2] or 0)
  for i, job in ipairs(args.jobs) do
    job.owner, job.status, job.attempts, job.created_at = owner, 'queued', 0, now
    job.sequence, job.turn = digits(sequence + i), digits(turn + i)
    write(job_key(job.id), job)
    call('HSET', job_key(job.id) .. ':data', 'cohort', ARGV[2 + i])
    call('ZADD', owner_key(owner, 'jobs'), job.sequence, job.id)
    call('ZADD', owner_key(owner, 'jobs:queued'), job.sequence, job.id)
    call('ZADD', queue, job.turn, job.id)
    for _, tie in ipairs(TIES) do
      if job[tie] then
        call('ZADD', owner_key(owner, tie .. ':' .. job[tie]), job.sequence, job.id)
      end
    end
    if args.batch then
      call('ZADD', PREFIX .. 'batch:' .. args.batch.id .. ':jobs', job.sequence, job.id)
    end
  end
  local subject = 'job:' .. args.jobs[1].id
  if args.batch then
    local batch = args.batch
    subject = 'batch:' .. batch.id
    batch.owner, batch.created_at, batch.queued, batch.running = owner, now, #args.jobs, 0
    write(PREFIX .. subject, batch)
    call('ZADD', owner_key(owner, 'batches'), digits(sequence + 1), batch.id)
  end
  if args.request then
    write(PREFIX .. subject, {request = args.request, fingerprint = args.fingerprint})
    call('HSET', owner_key(owner, 'requests'), args.request, subject)
  end
  count('submitted', '', #args.jobs)
  return {'accepted', call('HGETALL', PREFIX .. subject)}
end

-- Takes the first job of the first of `queues` that has one. Replies with its record and its cohort, or nothing.
function steps.claim(args)
  for _, queue in ipairs(args.queues) do
    local id = call('ZRANGE', PREFIX .. 'queue:' .. queue, 0, 0)[1]
    if id then
      local job = read(job_key(id))
      move(job, 'running')
      write(job_key(id), {token = args.token, attempts = job.attempts + 1, started_at = now})
      call('ZADD', PREFIX .. 'leases', digits(now + args.lease), id)
      if job.batch then
        call('HSETNX', PREFIX .. 'batch:' .. job.batch, 'started_at', digits(now))
      end
      if not job.started_at then
        observe('queue_seconds', queue, (now - job.created_at) / 1000)
      end
      local data = call('HMGET', job_key(id) .. ':data', 'cohort')
      return {call('HGETALL', job_key(id)), data[1]}
    end
  end
  return {}
end

function steps.renew(args)
  if not held(args) then
    return {'lost'}
  end
  call('ZREM', PREFIX .. 'leases', args.id)
  call('ZADD', PREFIX .. 'leases', digits(now + args.lease), args.id)
  if args.progress then
    call('HSET', job_key(args.id), 'progress', args.progress)
  end
  return {'held'}
end

-- The blobs are the values of the data fields named in `data`.
function steps.finish(args)
  if not held(args) then
    -- A worker that never saw the reply to its own finish asks again.
    return {call('HGET', job_key(args.id), 'finished_by') == args.token and 'finished' or 'lost'}
  end
  local job = read(job_key(args.id))
  args.fields.finished_by = args.token
  end_job(job, args.status, args.fields)
  for i, name in ipairs(args.data) do
    call('HSET', job_key(args.id) .. ':data', name, ARGV[2 + i])
  end
  observe('job_seconds', '', (now - job.started_at) / 1000)
  for phase, seconds in pairs(args.phases) do
    observe('phase_seconds', phase, seconds)
  end
  return {'finished'}
end

function steps.finish_and_claim(args)
  local verdict = steps.finish(args)[1]
  return {verdict, steps.claim(args.following)}
end

-- A worker that is shutting down hands its job back, and the attempt does not count.
function steps.hand_back(args)
  if not held(args) then
    return {'lost'}
  end
  requeue(read(job_key(args.id)))
  call('HINCRBY', job_key(args.id), 'attempts', -1)
  count('requeued', 'shutdown')
  return {'queued'}
end

-- Takes back the jobs whose lease ran out. Replies with each one's id and new status.
function steps.reclaim(args)
  local reply = {'reclaimed'}
  for _, id in ipairs(call('ZRANGEBYSCORE', PREFIX .. 'leases', '-inf', digits(now), 'LIMIT', 0, 500)) do
    local job = read(job_key(id))
    if tonumber(job.attempts) >= args.max_attempts then
      end_job(job, 'failed', {error = args.error})
    else
      requeue(job)
      count('requeued', 'lease')
    end
    reply[#reply + 1] = {id, job.status}
  end
  return reply
end

local function jobs_of(subject)
  local kind, id = string.match(subject, '^(%a+):(.*)$')
  return kind == 'job' and {id} or call('ZRANGE', PREFIX .. subject .. ':jobs', 0, -1)
end

-- Cancelling takes the token away, so the worker stops at its next renewal and can no longer finish.
function steps.cancel(args)
  if not owns(args) then
    return {'missing'}
  end
  for _, id in ipairs(jobs_of(args.subject)) do
    local job = read(job_key(id))
    if is_open(job) then
      end_job(job, 'cancelled')
    end
  end
  return {'found', call('HGETALL', PREFIX .. args.subject)}
end
