local id, owner = unpack(ARGV)

if field(id, 'owner') ~= owner then return end
if field(id, 'state') == 'queued' then conclude(id, 'cancelled') end
if field(id, 'state') == 'running' then redis.call('HSET', job_key(id), 'cancel', 1) end
