-- Webhooks that are owed. An entry stays in the set until it is delivered or given up: taking one only moves its due
-- time past the end of the call, so the attempt of a courier that dies is made again.

-- `busy` counts the courier's calls in flight, by key and by each key's hosts and URLs, so that a slow receiver cannot
-- hold all its threads. A key with fewer than `share` calls may go beyond `most`. Format 1 named no key in an entry.
function steps.take_webhooks(args)
  local reply, busy = {'taken'}, args.busy
  for _, entry in ipairs(call('ZRANGEBYSCORE', PREFIX .. 'webhooks', '-inf', digits(now))) do
    local subject, host, url = string.match(entry, '^(%S+) (%S+) (%S+)$')
    if (busy[host] or 0) < args.per_host and (busy[url] or 0) < args.per_url then
      local owner = string.match(host, '^(.*)/') or ''
      if #reply <= args.most or (busy[owner] or 0) < args.share then
        call('ZREM', PREFIX .. 'webhooks', entry)
        -- A store that evicts keys may have lost the record.
        if call('HGET', PREFIX .. subject, 'id') then
          for _, lane in ipairs({owner, host, url}) do
            busy[lane] = (busy[lane] or 0) + 1
          end
          call('ZADD', PREFIX .. 'webhooks', digits(now + args.lease), entry)
          call('HSET', PREFIX .. subject, 'webhook_token', args.token)
          reply[#reply + 1] = {subject, call('HGETALL', PREFIX .. subject)}
        end
      end
    end
  end
  return reply
end

-- Logs an attempt. Only the courier that still holds the entry decides what comes next.
function steps.record_delivery(args)
  local key = PREFIX .. args.subject
  local record = read(key)
  if not record.id then
    return {'missing'}
  end
  if record.webhook_token == args.token then
    local entry = webhook_entry(args.subject, record)
    call('ZREM', PREFIX .. 'webhooks', entry)
    call('HDEL', key, 'webhook_token')
    if args.shorten then
      -- This is another message and not another try, so it takes no place in the schedule.
      call('ZADD', PREFIX .. 'webhooks', digits(now + args.retry), entry)
      call('HSET', key, 'webhook_links_only', '1')
    elseif args.retry then
      call('ZADD', PREFIX .. 'webhooks', digits(now + args.retry), entry)
      call('HINCRBY', key, 'webhook_failures', 1)
    else
      call('HSET', key, 'webhook_status', args.result == 'delivered' and 'delivered' or 'failed')
    end
  end
  call('RPUSH', key .. ':deliveries', args.attempt)
  call('LTRIM', key .. ':deliveries', -100, -1)
  call('HINCRBY', key, 'webhook_attempts', 1)
  count('deliveries', args.result)
  return {'recorded'}
end

function steps.resend(args)
  if not owns(args) then
    return {'missing'}
  end
  local record = read(PREFIX .. args.subject)
  if record.webhook_url and record.finished_at then
    call('HDEL', PREFIX .. args.subject, 'webhook_links_only')
    owe_webhook(args.subject, record)
  end
  return {'found'}
end

function reads.deliveries(args)
  if not owns(args) then
    return {'missing'}
  end
  local key = PREFIX .. args.subject
  local record = read(key)
  local due = record.webhook_url and call('ZSCORE', PREFIX .. 'webhooks', webhook_entry(args.subject, record))
  return {'found', call('HGETALL', key), call('LRANGE', key .. ':deliveries', 0, -1), due or ''}
end
