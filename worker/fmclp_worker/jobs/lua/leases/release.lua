local id, token, slot, max_attempts, failure = unpack(ARGV)

if not holds_lease(id, token, slot) then return nil end
redis.call('HINCRBY', job_key(id), 'attempts', -1)
return take_back(id, max_attempts, failure)
