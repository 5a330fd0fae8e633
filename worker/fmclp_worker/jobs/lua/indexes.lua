-- How an owner's jobs are found, and the calls back that they are owed.

local function listings(id, owner)
  local keys = {owner_key(owner, 'jobs')}
  for hash in string.gmatch(redis.call('HGET', 'fmclp:labels', id) or '', '%x+') do
    table.insert(keys, owner_key(owner, 'label:' .. hash))
  end
  return keys
end

local function list(id, owner, position)
  for _, key in ipairs(listings(id, owner)) do redis.call('ZADD', key, position, id) end
end

-- With no time, the call is not owed any more.
local function schedule_webhook(id, owner, time)
  local owed = owner_key(owner, 'webhooks')
  if time then
    redis.call('ZADD', owed, time, id)
  elseif redis.call('ZREM', owed, id) == 0 then
    return
  end
  local _, soonest = first(owed)
  if soonest then
    redis.call('ZADD', 'fmclp:webhooks', soonest, owner)
  else
    redis.call('ZREM', 'fmclp:webhooks', owner)
  end
end

local function unlist(id, owner)
  for _, key in ipairs(listings(id, owner)) do redis.call('ZREM', key, id) end
  redis.call('ZREM', 'fmclp:expiries', owner .. ':' .. id)
  schedule_webhook(id, owner, nil)
end

-- The job is deleted or has expired.
local function forget(id, owner)
  unlist(id, owner)
  redis.call('HDEL', 'fmclp:labels', id)
  if redis.call('EXISTS', 'fmclp:waiting', 'fmclp:leases', 'fmclp:expiries') == 0 then
    redis.call('UNLINK', 'fmclp:served')
  end
end
