-- Checked on every call, so that an old process stops writing as soon as a newer release has upgraded the store.
local format = call('GET', PREFIX .. 'format')
if format and (tonumber(format) or math.huge) > FORMAT then
  return redis.error_reply('NEWERFORMAT ' .. format)
end

function steps.check()
  return {'readable'}
end

return steps[ARGV[1]](cjson.decode(ARGV[2]))
