local lease_ms = ARGV[1]

local id
repeat -- past any entry whose record was removed by hand
  id = redis.call('ZPOPMIN', 'fmclp:queued')[1]
  if not id then return nil end
until field(id, 'state')

redis.call('HSET', job_key(id), 'state', 'running', 'started_at', now, 'progress',
  '{"stage":"coverage","done":0,"total":null,"solutions":0}')
redis.call('HINCRBY', job_key(id), 'attempts', 1)
redis.call('ZADD', 'fmclp:leases', now + lease_ms, id)
return {id, redis.call('HINCRBY', job_key(id), 'token', 1), field(id, 'request_id')}
