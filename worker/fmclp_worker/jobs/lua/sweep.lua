local reap, max_attempts, failure = unpack(ARGV)

local lapsed = {}
if reap == '1' then
  for _, id in ipairs(redis.call('ZRANGE', 'fmclp:leases', '-inf', now, 'BYSCORE', 'LIMIT', 0, 1000)) do
    redis.call('ZREM', 'fmclp:leases', id)
    if field(id, 'state') then table.insert(lapsed, {id, take_back(id, max_attempts, failure)}) end
  end
end

-- Redis removes a job's own keys when they expire. Its places in the indexes go here.
for _, entry in ipairs(redis.call('ZRANGE', 'fmclp:expiries', '-inf', now, 'BYSCORE', 'LIMIT', 0, 5000)) do
  local owner, id = string.match(entry, '(.*):(.*)')
  redis.call('ZREM', owner_key(owner, 'jobs'), id)
  redis.call('ZREM', 'fmclp:expiries', entry)
end
redis.call('ZREMRANGEBYSCORE', 'fmclp:workers', '-inf', now)

drop_spare_calls()
return {redis.call('ZCARD', 'fmclp:queued') - redis.call('LLEN', 'fmclp:calls'), lapsed}
