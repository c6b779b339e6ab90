-- Each key's share of the store's memory. Half of the room is divided evenly among the live keys and kept for them,
-- and the other half goes to whoever asks first. So a lone key has it all.

local USAGE = PREFIX .. 'usage'

-- About what a record's fixed fields and its entries in the sorted sets take.
local RECORD_BYTES = 1000

local function set_weight(record, weight)
  if call('HINCRBY', USAGE, record.owner, digits(weight - (record.weight or 0))) == 0 then
    call('HDEL', USAGE, record.owner)
  end
  record.weight = weight
end

-- Charges a job's or a batch's owner for what it now takes. An unfinished job also takes the room for its answer.
local function weigh(subject, record)
  local data, weight = PREFIX .. subject .. ':data', RECORD_BYTES + (is_open(record) and record.reserve or 0)
  for _, name in ipairs({'metadata', 'webhook_url', 'description', 'note', 'job_ids'}) do
    weight = weight + #(record[name] or '')
  end
  for _, name in ipairs(call('HKEYS', data)) do
    weight = weight + call('HSTRLEN', data, name)
  end
  set_weight(record, weight)
  call('HSET', PREFIX .. subject, 'weight', digits(weight))
end

-- Whether `owner` may take `asked` more bytes, after which `left` would be free.
local function within_share(owner, asked, left)
  local usage, room, others = read(USAGE), left + asked, {}
  for _, bytes in pairs(usage) do
    room = room + bytes
  end
  for id, key in pairs(read(PREFIX .. 'keys')) do
    if id ~= owner and is_live(key) then
      others[#others + 1] = id
    end
  end
  local share, kept = room / 2 / (#others + 1), 0
  for _, id in ipairs(others) do
    kept = kept + math.max(0, share - (usage[id] or 0))
  end
  return left >= kept or (usage[owner] or 0) + asked <= share
end
