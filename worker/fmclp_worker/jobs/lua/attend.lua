local worker, lease_ms = unpack(ARGV)

redis.call('ZADD', 'fmclp:workers', now + lease_ms, worker)
