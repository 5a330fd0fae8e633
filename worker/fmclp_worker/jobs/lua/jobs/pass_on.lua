-- Gives the oldest of an owner's jobs to its heir. Returns how many.
local owner, heir = unpack(ARGV)

local function pass_idempotency_key(id)
  local key = field(id, 'idempotency_key')
  if not key then return end
  local renamed = owner_key(heir, 'key:' .. string.match(key, '%x+$'))
  if redis.call('EXISTS', key) == 1 and redis.call('RENAMENX', key, renamed) == 1 then
    redis.call('HSET', job_key(id), 'idempotency_key', renamed)
  else -- the heir has used the same one, for a job of its own
    redis.call('UNLINK', key)
    redis.call('HDEL', job_key(id), 'idempotency_key')
  end
end

local function pass_job(id, position)
  local webhook_due = redis.call('ZSCORE', owner_key(owner, 'webhooks'), id)
  local state, expires_at = field(id, 'state'), field(id, 'expires_at')
  unlist(id, owner)
  leave_queue(id, owner)
  redis.call('HSET', job_key(id), 'owner', heir)
  while redis.call('ZCOUNT', owner_key(heir, 'jobs'), position, position) > 0 do position = position + 1 end
  list(id, heir, position)
  pass_idempotency_key(id)
  if redis.call('SREM', owner_key(owner, 'open'), id) == 1 then redis.call('SADD', owner_key(heir, 'open'), id) end
  if state == 'queued' then join_queue(id, heir) end
  if expires_at then redis.call('ZADD', 'fmclp:expiries', expires_at, heir .. ':' .. id) end
  if webhook_due then schedule_webhook(id, heir, webhook_due) end
end

-- Receivers go on verifying with the secret that they have, unless the heir has one of its own.
local secret = owner_key(owner, 'secret')
if redis.call('EXISTS', secret) == 1 and redis.call('RENAMENX', secret, owner_key(heir, 'secret')) == 0 then
  redis.call('UNLINK', secret)
end

local entries = redis.call('ZRANGE', owner_key(owner, 'jobs'), 0, 499, 'WITHSCORES')
for n = 1, #entries, 2 do
  local id = entries[n]
  if field(id, 'state') then pass_job(id, tonumber(entries[n + 1])) else forget(id, owner) end
end
return #entries / 2
