-- Upgrades of the layout. The first step that writes to an older store makes them, atomically.

-- Format 1 had one pair of queues for all keys and no account of their memory. It let a revoked key's work run on,
-- and could forget that an erased job was still on disk.
local function upgrade_from_1()
  for _, set in ipairs({'queue:single', 'queue:batch', 'leases', 'finished'}) do
    for _, member in ipairs(call('ZRANGE', PREFIX .. set, 0, -1)) do
      local subject = set == 'finished' and member or 'job:' .. member
      local record = read(PREFIX .. subject)
      if record.id then
        weigh(subject, record)
      end
      if record.status == 'queued' then
        enqueue(record)
      end
      if record.batch and not call('HGET', PREFIX .. 'batch:' .. record.batch, 'weight') then
        local batch = read(PREFIX .. 'batch:' .. record.batch)
        if batch.id then
          weigh('batch:' .. batch.id, batch)
        end
      end
    end
  end
  for id, key in pairs(read(PREFIX .. 'keys')) do
    if not is_live(key) then
      stop_work_of(id)
    end
  end
  call('INCRBY', PREFIX .. 'erased', 1)
  call('SET', PREFIX .. 'format', digits(FORMAT))
end
