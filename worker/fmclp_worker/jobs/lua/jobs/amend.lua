local id = ARGV[1]

if field(id, 'state') then redis.call('HSET', job_key(id), unpack(ARGV, 2)) end
