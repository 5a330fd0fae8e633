local owner, fresh, replace = unpack(ARGV)

local key = owner_key(owner, 'secret')
if replace == '1' or redis.call('EXISTS', key) == 0 then redis.call('SET', key, fresh) end
return redis.call('GET', key)
