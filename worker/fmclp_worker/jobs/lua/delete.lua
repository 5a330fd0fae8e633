local id, owner = unpack(ARGV)

if field(id, 'owner') ~= owner then return 0 end
withdraw(id)
redis.call('ZREM', owner_key(owner, 'jobs'), id)
redis.call('ZREM', 'fmclp:expiries', owner .. ':' .. id)
redis.call('UNLINK', unpack(keys_of(id)))
return 1
