-- The roll of live workers (upkeep.py), and the rewrites that take erased jobs off the disk (erasure.py).

function steps.announce(args)
  call('ZREMRANGEBYSCORE', PREFIX .. 'workers', '-inf', digits(now))
  call('ZADD', PREFIX .. 'workers', digits(now + args.valid), args.name)
  return {'announced'}
end

function reads.workers()
  return {'live', unpack(call('ZRANGEBYSCORE', PREFIX .. 'workers', '(' .. digits(now), '+inf'))}
end

function reads.erasures()
  return {'counted', tonumber(call('GET', PREFIX .. 'erased') or 0), call('HGETALL', PREFIX .. 'rewrite')}
end

-- One sweeper tries a rewrite in each pause. A pause that another server began does not hold this one back.
function steps.begin_pause(args)
  if call('GET', PREFIX .. 'compacted') == args.server then
    return {'paused'}
  end
  call('SET', PREFIX .. 'compacted', args.server, 'PX', digits(args.pause))
  return {'begun'}
end

function steps.rewrite_started(args)
  write(PREFIX .. 'rewrite', {server = args.server, covers = args.covers, state = 'running'})
  return {'noted'}
end

function steps.rewrite_ended(args)
  local last = read(PREFIX .. 'rewrite')
  if last.state ~= 'running' or last.covers ~= args.covers then
    return {'stale'}
  end
  call('HSET', PREFIX .. 'rewrite', 'state', args.state)
  return {'noted'}
end
