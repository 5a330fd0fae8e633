-- A queue for each owner, and the calls that wake the workers.

local MOST_CALLS = 256 -- each claim makes up for the call that it used
local PRIORITY_STEP = 4e14 -- 12 years in microseconds: more than any wait, and each score is still exact
local CALL = '{"body":"[[],{},{}]","content-type":"application/json","content-encoding":"utf-8",'
  .. '"headers":{"task":"fmclp.run_next_job","id":"ID"},'
  .. '"properties":{"delivery_tag":"ID","delivery_info":{"exchange":"","routing_key":"fmclp:calls"}}}'

local function join_queue(id, owner)
  local created_at = field(id, 'created_at')
  redis.call('ZADD', 'fmclp:waiting', created_at, id)
  local position = redis.call('ZSCORE', owner_key(owner, 'jobs'), id) or 0
  redis.call('ZADD', owner_key(owner, 'queue'), position - PRIORITY_STEP * (field(id, 'priority') or 0), id)
  -- Milliseconds rank before microseconds: owners that were never served go first, in the order they came.
  redis.call('ZADD', 'fmclp:turns', 'NX', redis.call('HGET', 'fmclp:served', owner) or created_at, owner)
end

local function jobs_ahead(id)
  if field(id, 'state') ~= 'queued' then return 0 end
  local queue = owner_key(field(id, 'owner'), 'queue')
  local score = redis.call('ZSCORE', queue, id)
  return score and redis.call('ZCOUNT', queue, '-inf', '(' .. score) or 0
end

-- With '', the owner has none. Nothing is written unless it changes.
local function set_max_running(owner, most)
  if (redis.call('HGET', 'fmclp:max_running', owner) or '') == most then return end
  if most == '' then return redis.call('HDEL', 'fmclp:max_running', owner) end
  redis.call('HSET', 'fmclp:max_running', owner, most)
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

-- The running jobs of each owner that has any, how many owners those are, and which may start no more.
-- The work grows with the jobs that run, and not with the owners or the jobs that wait.
local function running_jobs()
  local running, owners, at_quota = {}, {}, {}
  for _, id in ipairs(redis.call('ZRANGE', 'fmclp:leases', 0, -1)) do
    local owner = field(id, 'owner') or ''
    if not running[owner] then table.insert(owners, owner) end
    running[owner] = (running[owner] or 0) + 1
  end
  if #owners > 0 then
    for n, most in ipairs(redis.call('HMGET', 'fmclp:max_running', unpack(owners))) do
      if most and running[owners[n]] >= tonumber(most) then at_quota[owners[n]] = true end
    end
  end
  return running, #owners, at_quota
end

-- Of the waiting owners with the fewest running jobs, the one that was served longest ago.
local function next_owner()
  local running, busy, at_quota = running_jobs()
  local chosen
  for _, owner in ipairs(redis.call('ZRANGE', 'fmclp:turns', 0, busy)) do
    if not at_quota[owner] and (not chosen or (running[owner] or 0) < (running[chosen] or 0)) then chosen = owner end
  end
  return chosen
end

-- A call for a job that a quota holds back would wake a worker again and again.
local function balance_calls()
  local ready = redis.call('ZCARD', 'fmclp:waiting')
  if ready > 0 and redis.call('EXISTS', 'fmclp:max_running') == 1 then
    local _, _, at_quota = running_jobs()
    for owner in pairs(at_quota) do ready = ready - redis.call('ZCARD', owner_key(owner, 'queue')) end
  end
  local lacking = math.min(math.max(ready, 0), MOST_CALLS) - redis.call('LLEN', 'fmclp:calls')
  if lacking < 0 then redis.call('LTRIM', 'fmclp:calls', -lacking, -1) end
  for n = 1, lacking do
    redis.call('LPUSH', 'fmclp:calls', (string.gsub(CALL, 'ID', table.concat({clock[1], clock[2], n}, '-'))))
  end
end
