-- The steps from one state to the next.

-- The slot is part of the fence, since a failover that loses a claim hands out its token again.
local function was_leased(id, token, slot) return field(id, 'token') == token and field(id, 'slot') == slot end
local function holds_lease(id, token, slot) return field(id, 'state') == 'running' and was_leased(id, token, slot) end

local function job_of(slot)
  local id = redis.call('GET', slot_key(slot))
  return id and field(id, 'state') == 'running' and field(id, 'slot') == slot and id
end

local function end_lease(id)
  local slot = field(id, 'slot')
  if slot and redis.call('GET', slot_key(slot)) == id then redis.call('UNLINK', slot_key(slot)) end
  redis.call('ZREM', 'fmclp:leases', id)
  if redis.call('EXISTS', 'fmclp:leases') == 0 then redis.call('UNLINK', 'fmclp:swept') end
end

local function set_state(id, state, stage)
  redis.call('HSET', job_key(id), 'state', state, 'progress',
    '{"stage":"' .. stage .. '","done":0,"total":null,"solutions":0}')
end

local function enqueue(id)
  end_lease(id)
  set_state(id, 'queued', 'queued')
  join_queue(id, field(id, 'owner'))
  balance_calls()
end

local function withdraw(id)
  local owner = field(id, 'owner')
  end_lease(id)
  leave_queue(id, owner)
  balance_calls()
  redis.call('SREM', owner_key(owner, 'open'), id)
  redis.pcall('PUBLISH', 'fmclp:ended:' .. id, '') -- a user without channels is refused, and polls instead
end

local function conclude(id, state)
  local owner, expires_at = field(id, 'owner'), now + field(id, 'retention_ms')
  withdraw(id)
  redis.call('HSET', job_key(id), 'state', state, 'finished_at', now, 'expires_at', expires_at)
  redis.call('HINCRBY', 'fmclp:totals', state, 1)
  if state == 'failed' then
    local kind = string.match(field(id, 'error') or '', '"urn:fmclp:problem:([%w-]+)"') or 'internal'
    redis.call('HINCRBY', 'fmclp:totals', 'failed:' .. kind, 1)
  end
  redis.call('ZADD', 'fmclp:expiries', expires_at, owner .. ':' .. id)
  if field(id, 'webhook') then schedule_webhook(id, owner, now) end
  for _, key in ipairs(keys_of(id)) do redis.call('PEXPIREAT', key, expires_at) end
end

-- A running job has no worker any more. Returns its new state.
local function take_back(id, max_attempts, failure)
  local state = 'queued'
  if field(id, 'cancel') then
    state = 'cancelled'
  elseif tonumber(field(id, 'attempts')) >= tonumber(max_attempts) then
    state = 'failed'
    redis.call('HSET', job_key(id), 'error', failure)
  end
  if state == 'queued' then enqueue(id) else conclude(id, state) end
  return state
end
