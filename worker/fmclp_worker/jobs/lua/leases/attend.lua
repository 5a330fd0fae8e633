local worker, lease_ms, memory = unpack(ARGV, 1, 3)

redis.call('ZADD', 'fmclp:workers', now + lease_ms, worker)
redis.call('HSET', 'fmclp:memory', worker, memory)
for n = 4, #ARGV do
  local id = job_of(ARGV[n])
  if id then redis.call('ZADD', 'fmclp:leases', 'XX', 'GT', now + lease_ms, id) end
end
