-- Put before every script. Each change of a job's state is one script, and so atomic.
--
--   fmclp:job:ID                 hash   the record
--   fmclp:job:ID:instance        list   the instance, in chunks
--   fmclp:owner:OWNER:jobs       zset   ids by time of creation (microseconds, all different)
--   fmclp:owner:OWNER:open       set    the unfinished ones
--   fmclp:owner:OWNER:key:HASH   string the id for an idempotency key
--   fmclp:queued                 zset   ids by time of creation
--   fmclp:leases                 zset   running ids by the end of their lease
--   fmclp:expiries               zset   "OWNER:ID" by time of expiry
--   fmclp:calls                  list   Celery's queue: one anonymous call per queued job
--   fmclp:totals, fmclp:workers         for the metrics

local clock = redis.call('TIME') -- one clock for all machines
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id) return 'fmclp:job:' .. id end
local function owner_key(owner, part) return 'fmclp:owner:' .. owner .. ':' .. part end
local function field(id, name) return redis.call('HGET', job_key(id), name) end

local function holds_lease(id, token)
  return field(id, 'state') == 'running' and field(id, 'token') == token
end

local function keys_of(id)
  return {job_key(id), job_key(id) .. ':instance', field(id, 'idempotency_key') or nil}
end

local function enqueue(id)
  redis.call('HSET', job_key(id), 'state', 'queued', 'progress',
    '{"stage":"queued","done":0,"total":null,"solutions":0}')
  redis.call('ZREM', 'fmclp:leases', id)
  redis.call('ZADD', 'fmclp:queued', field(id, 'created_at'), id)
end

local function drop_spare_calls()
  local spare = redis.call('LLEN', 'fmclp:calls') - redis.call('ZCARD', 'fmclp:queued')
  if spare > 0 then redis.call('LTRIM', 'fmclp:calls', spare, -1) end
end

local function withdraw(id)
  if redis.call('ZREM', 'fmclp:queued', id) == 1 then drop_spare_calls() end
  redis.call('ZREM', 'fmclp:leases', id)
  redis.call('SREM', owner_key(field(id, 'owner'), 'open'), id)
  redis.call('PUBLISH', 'fmclp:ended:' .. id, '')
end

local function conclude(id, state)
  local expires_at = now + field(id, 'retention_ms')
  withdraw(id)
  redis.call('HSET', job_key(id), 'state', state, 'finished_at', now, 'expires_at', expires_at)
  redis.call('HINCRBY', 'fmclp:totals', state, 1)
  redis.call('ZADD', 'fmclp:expiries', expires_at, field(id, 'owner') .. ':' .. id)
  for _, key in ipairs(keys_of(id)) do redis.call('PEXPIREAT', key, expires_at) end
end

-- A running job has no worker any more. Returns its new state.
local function take_back(id, max_attempts, failure)
  if field(id, 'cancel') then
    conclude(id, 'cancelled')
  elseif tonumber(field(id, 'attempts')) >= tonumber(max_attempts) then
    redis.call('HSET', job_key(id), 'error', failure)
    conclude(id, 'failed')
  else
    enqueue(id)
  end
  return field(id, 'state')
end
