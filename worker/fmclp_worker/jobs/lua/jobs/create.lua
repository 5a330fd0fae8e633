local id, owner, idempotency_key, digest, most_open, most_running, chunks, labels = unpack(ARGV, 1, 8)
local instance = job_key(id) .. ':instance'

local function answer(outcome, job) return {outcome, job, redis.call('HGETALL', job_key(job)), jobs_ahead(job)} end

if field(id, 'state') then return answer('stored', id) end -- sent again, after a reply that was lost
local earlier = idempotency_key ~= '' and redis.call('GET', idempotency_key)
if earlier then
  redis.call('UNLINK', instance)
  return answer(field(earlier, 'digest') == digest and 'stored' or 'conflict', earlier)
end
if redis.call('SCARD', owner_key(owner, 'open')) >= tonumber(most_open) then
  redis.call('UNLINK', instance)
  return answer('too_many', id)
end
if redis.call('LLEN', instance) ~= tonumber(chunks) then
  return redis.error_reply('ERR the uploaded instance is gone')
end

redis.call('PERSIST', instance)
redis.call('HSET', job_key(id), 'owner', owner, 'created_at', now, 'attempts', 0, unpack(ARGV, 9))
if idempotency_key ~= '' then
  redis.call('SET', idempotency_key, id)
  redis.call('HSET', job_key(id), 'idempotency_key', idempotency_key, 'digest', digest)
end
if labels ~= '' then redis.call('HSET', 'fmclp:labels', id, labels) end
local newest = redis.call('ZRANGE', owner_key(owner, 'jobs'), -1, -1, 'WITHSCORES')[2] or 0
list(id, owner, math.max(microseconds, newest + 1))
redis.call('SADD', owner_key(owner, 'open'), id)
set_max_running(owner, most_running)
enqueue(id)
return answer('stored', id)
