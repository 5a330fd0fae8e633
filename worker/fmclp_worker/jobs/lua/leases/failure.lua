-- What the log says of a job that has failed; nothing for any other.
local id = ARGV[1]

if field(id, 'state') ~= 'failed' then return {} end
return redis.call('HMGET', job_key(id), 'owner', 'request_id', 'error', 'started_at', 'finished_at')
