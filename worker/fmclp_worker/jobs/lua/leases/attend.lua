local worker, lease_ms = unpack(ARGV, 1, 2)

redis.call('ZADD', 'fmclp:workers', now + lease_ms, worker)
for n = 3, #ARGV do
  local id = job_of(ARGV[n])
  if id then redis.call('ZADD', 'fmclp:leases', 'XX', 'GT', now + lease_ms, id) end
end
