local id, owner = unpack(ARGV)

if field(id, 'owner') ~= owner then return 0 end
withdraw(id)
forget(id, owner)
redis.call('UNLINK', unpack(keys_of(id)))
return 1
