local slot, lease_ms, silence_ms = unpack(ARGV)

local function start_next()
  migrate_queue()
  local id, owner
  repeat -- past any entry whose job was removed by hand, or ended by a process of format 1
    owner = next_owner()
    if not owner then return nil end
    id = first(owner_key(owner, 'queue')) or ''
    leave_queue(id, owner)
  until field(id, 'state') == 'queued'

  redis.call('HSET', 'fmclp:served', owner, microseconds)
  redis.call('ZADD', 'fmclp:turns', 'XX', microseconds, owner)
  set_state(id, 'running', 'coverage')
  redis.call('HSET', job_key(id), 'started_at', now, 'slot', slot)
  redis.call('HINCRBY', job_key(id), 'attempts', 1)
  redis.call('HINCRBY', job_key(id), 'token', 1)
  return id
end

local id = job_of(slot) or start_next() -- a slot asks again if the reply was lost
if id then redis.call('ZADD', 'fmclp:leases', now + lease_ms, id) end
balance_calls()
if not id then return {} end
redis.call('SET', slot_key(slot), id, 'PX', silence_ms)
redis.call('SET', 'fmclp:swept', now, 'NX')
return {id, unpack(redis.call('HMGET', job_key(id), 'token', 'request_id', 'format'))}
