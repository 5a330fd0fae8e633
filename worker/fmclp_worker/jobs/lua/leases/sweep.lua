local round_ms, max_attempts, failure = unpack(ARGV)

-- While nobody could sweep, nobody could renew: Redis was away, or the machine stood still. That time is
-- not held against a lease.
local missed = now - (redis.call('GET', 'fmclp:swept') or now) - round_ms
if missed > tonumber(round_ms) then
  local leases = redis.call('ZRANGE', 'fmclp:leases', 0, -1)
  for _, id in ipairs(leases) do
    local renewed_since = redis.call('ZSCORE', 'fmclp:leases', id) - now > 3 * round_ms
    if not renewed_since then redis.call('ZINCRBY', 'fmclp:leases', missed, id) end
  end
end

local lapsed = {}
for _, id in ipairs(due('fmclp:leases', 1000)) do
  redis.call('ZREM', 'fmclp:leases', id)
  if field(id, 'state') then table.insert(lapsed, {id, take_back(id, max_attempts, failure)}) end
end
if redis.call('EXISTS', 'fmclp:leases') == 1 then
  redis.call('SET', 'fmclp:swept', now)
else
  redis.call('UNLINK', 'fmclp:swept')
end

-- Redis removes a job's own keys when they expire. Its places in the indexes go here.
for _, entry in ipairs(due('fmclp:expiries', 2000)) do
  local owner, id = string.match(entry, '(.*):(.*)')
  forget(id, owner)
end
for _, worker in ipairs(due('fmclp:workers', -1)) do redis.call('HDEL', 'fmclp:memory', worker) end
redis.call('ZREMRANGEBYSCORE', 'fmclp:workers', '-inf', now)

migrate_queue()
balance_calls()
return lapsed
