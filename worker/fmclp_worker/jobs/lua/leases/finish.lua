local id, token, slot, state, seconds, bucket = unpack(ARGV, 1, 6)

if not holds_lease(id, token, slot) then -- but the call may be sent again, after a reply that was lost
  return was_leased(id, token, slot) and field(id, 'finished_by') and 1 or 0
end
redis.call('HSET', job_key(id), 'finished_by', slot, unpack(ARGV, 7))
if redis.call('HEXISTS', job_key(id), 'result') == 1 then redis.call('HDEL', job_key(id), 'best') end
redis.call('HINCRBYFLOAT', 'fmclp:totals', 'seconds', seconds)
redis.call('HINCRBY', 'fmclp:totals', 'within:' .. bucket, 1)
conclude(id, state)
return 1
