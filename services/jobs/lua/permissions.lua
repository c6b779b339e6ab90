-- The commands that the store's user needs, each with arguments of the right shape, which is all that a check asks.

-- Only a user who has the whole prefix has this key.
local ANY_KEY = PREFIX .. 'any key'

-- Whatever a step calls with `call` must be here.
local IN_STEPS = {
  {'GET'}, {'SET', 0}, {'DEL'}, {'UNLINK'}, {'INCRBY', 0}, {'DECRBY', 0},
  {'HGET', 0}, {'HMGET', 0}, {'HGETALL'}, {'HKEYS'}, {'HSTRLEN', 0},
  {'HSET', 0, 0}, {'HSETNX', 0, 0}, {'HDEL', 0}, {'HINCRBY', 0, 0},
  {'ZADD', 0, 0}, {'ZREM', 0}, {'ZCARD'}, {'ZSCORE', 0}, {'ZRANGE', 0, 0},
  {'ZRANGEBYSCORE', 0, 0}, {'ZREVRANGEBYSCORE', 0, 0}, {'ZREMRANGEBYSCORE', 0, 0},
  {'LPUSH', 0}, {'RPUSH', 0}, {'LTRIM', 0, 0}, {'LLEN'}, {'LRANGE', 0, 0},
}

local function deny(denied, command, ...)
  -- The check raises for a command that the server has renamed away.
  local known, allowed = pcall(redis.acl_check_cmd, command, ...)
  if not (known and allowed) then
    denied[#denied + 1] = command
  end
end

local function denied_on_keys(commands)
  local denied = {}
  for _, command in ipairs(redis.acl_check_cmd and commands or {}) do
    deny(denied, command[1], ANY_KEY, unpack(command, 2))
  end
  return denied
end

-- Also those that Python and Celery send themselves.
function reads.denied()
  local denied = denied_on_keys({{'EXISTS'}, {'HVALS'}, {'BRPOP', 0}, unpack(IN_STEPS)})
  if redis.acl_check_cmd then
    local channel = PREFIX .. 'ended'
    for _, command in ipairs({{'PING'}, {'PUBLISH', channel, 0}, {'SUBSCRIBE', channel}, {'INFO'}, {'BGREWRITEAOF'}}) do
      deny(denied, unpack(command))
    end
  end
  return {'denied', unpack(denied)}
end
