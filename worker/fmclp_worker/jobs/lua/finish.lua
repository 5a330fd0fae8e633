local id, token, state, seconds, bucket = unpack(ARGV, 1, 5)

if not holds_lease(id, token) then return 0 end
redis.call('HSET', job_key(id), unpack(ARGV, 6))
redis.call('HINCRBYFLOAT', 'fmclp:totals', 'seconds', seconds)
redis.call('HINCRBY', 'fmclp:totals', 'within:' .. bucket, 1)
conclude(id, state)
return 1
