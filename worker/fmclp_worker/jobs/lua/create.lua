local id, owner, idempotency_key, digest, most_open = unpack(ARGV, 1, 5)
local instance = job_key(id) .. ':instance'

local earlier = idempotency_key ~= '' and redis.call('GET', idempotency_key)
if earlier then
  redis.call('UNLINK', instance)
  return {field(earlier, 'digest') == digest and 'repeated' or 'conflict', earlier}
end
if redis.call('SCARD', owner_key(owner, 'open')) >= tonumber(most_open) then
  redis.call('UNLINK', instance)
  return {'too_many', id}
end
if redis.call('PERSIST', instance) == 0 then return redis.error_reply('the uploaded instance is gone') end

redis.call('HSET', job_key(id), 'owner', owner, 'created_at', now, 'attempts', 0, unpack(ARGV, 6))
if idempotency_key ~= '' then
  redis.call('SET', idempotency_key, id)
  redis.call('HSET', job_key(id), 'idempotency_key', idempotency_key, 'digest', digest)
end
local newest = redis.call('ZRANGE', owner_key(owner, 'jobs'), -1, -1, 'WITHSCORES')[2] or 0
redis.call('ZADD', owner_key(owner, 'jobs'), math.max(now * 1000, newest + 1), id)
redis.call('SADD', owner_key(owner, 'open'), id)
enqueue(id)
return {'created', id}
