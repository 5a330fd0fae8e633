local round_ms, grace_ms, max_attempts, failure = unpack(ARGV)

-- While nobody could sweep, nobody could renew: Redis was away, or the machine stood still. The workers then
-- get time to come back, since each may first wait in vain for a name or for Redis's old address.
if now - (redis.call('GET', 'fmclp:swept') or now) > 2 * round_ms then
  for _, id in ipairs(redis.call('ZRANGE', 'fmclp:leases', 0, -1)) do
    redis.call('ZADD', 'fmclp:leases', 'GT', now + grace_ms, id)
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
