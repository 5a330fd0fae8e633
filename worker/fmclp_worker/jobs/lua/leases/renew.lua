local id, token, slot, lease_ms, silence_ms = unpack(ARGV, 1, 5)

if not holds_lease(id, token, slot) then return 'lost' end
if lease_ms ~= '' then
  redis.call('ZADD', 'fmclp:leases', now + lease_ms, id)
  redis.call('SET', slot_key(slot), id, 'PX', silence_ms)
end
if #ARGV > 5 then redis.call('HSET', job_key(id), unpack(ARGV, 6)) end
return field(id, 'cancel') and 'cancel' or 'go_on'
