-- A queue for each owner, and the calls that wake the workers.

local MOST_CALLS = 256 -- each claim makes up for the call that it used
local CALL = '{"body":"[[],{},{}]","content-type":"application/json","content-encoding":"utf-8",'
  .. '"headers":{"task":"fmclp.run_next_job","id":"ID"},'
  .. '"properties":{"delivery_tag":"ID","delivery_info":{"exchange":"","routing_key":"fmclp:calls"}}}'

local function join_queue(id, owner)
  local created_at = field(id, 'created_at')
  redis.call('ZADD', 'fmclp:waiting', created_at, id)
  redis.call('ZADD', owner_key(owner, 'queue'), redis.call('ZSCORE', owner_key(owner, 'jobs'), id) or 0, id)
  -- Milliseconds rank before microseconds: owners that were never served go first, in the order they came.
  redis.call('ZADD', 'fmclp:turns', 'NX', redis.call('HGET', 'fmclp:served', owner) or created_at, owner)
end

local function leave_queue(id, owner)
  redis.call('ZREM', 'fmclp:queued', id)
  redis.call('ZREM', 'fmclp:waiting', id)
  redis.call('ZREM', owner_key(owner, 'queue'), id)
  if redis.call('EXISTS', owner_key(owner, 'queue')) == 0 then redis.call('ZREM', 'fmclp:turns', owner) end
end

-- A process of format 1 may still run, and add to its one queue at any time.
local function migrate_queue()
  local entries = redis.call('ZPOPMIN', 'fmclp:queued', 1000)
  for n = 1, #entries, 2 do
    local id = entries[n]
    if field(id, 'state') == 'queued' then join_queue(id, field(id, 'owner')) end
  end
end

-- Of the waiting owners with the fewest running jobs, the one that was served longest ago. The work grows
-- with the jobs that run, and not with the owners or the jobs that wait.
local function next_owner()
  local running, busy = {}, 0
  for _, id in ipairs(redis.call('ZRANGE', 'fmclp:leases', 0, -1)) do
    local owner = field(id, 'owner') or ''
    if not running[owner] then busy = busy + 1 end
    running[owner] = (running[owner] or 0) + 1
  end
  local chosen
  for _, owner in ipairs(redis.call('ZRANGE', 'fmclp:turns', 0, busy)) do
    if not chosen or (running[owner] or 0) < (running[chosen] or 0) then chosen = owner end
  end
  return chosen
end

local function balance_calls()
  local lacking = math.min(redis.call('ZCARD', 'fmclp:waiting'), MOST_CALLS) - redis.call('LLEN', 'fmclp:calls')
  if lacking < 0 then redis.call('LTRIM', 'fmclp:calls', -lacking, -1) end
  for n = 1, lacking do
    redis.call('LPUSH', 'fmclp:calls', (string.gsub(CALL, 'ID', table.concat({clock[1], clock[2], n}, '-'))))
  end
end
