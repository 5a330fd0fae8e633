local id, token, slot, counts, max_attempts, failure = unpack(ARGV)

if not holds_lease(id, token, slot) then return nil end
if counts == '0' then redis.call('HINCRBY', job_key(id), 'attempts', -1) end
return take_back(id, max_attempts, failure)
