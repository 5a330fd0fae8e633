local id, token, lease_ms, progress = unpack(ARGV)

if not holds_lease(id, token) then return 'lost' end
if lease_ms ~= '' then redis.call('ZADD', 'fmclp:leases', now + lease_ms, id) end
if progress ~= '' then redis.call('HSET', job_key(id), 'progress', progress) end
return field(id, 'cancel') and 'cancel' or 'go_on'
