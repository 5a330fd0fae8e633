-- Each change of a job's state is one script, and so atomic. The scripts in the folders begin with this
-- file, indexes.lua, queue.lua and states.lua.
--
--   fmclp:job:ID                   hash    the record; codec.py reads it
--   fmclp:job:ID:instance          list    the instance, in chunks
--   fmclp:owner:OWNER:jobs         zset    ids by position: the microsecond of creation, all different
--   fmclp:owner:OWNER:open         set     the unfinished ones
--   fmclp:owner:OWNER:queue        zset    the queued ones, by priority and then position
--   fmclp:owner:OWNER:label:HASH   zset    those that have a pair of metadata, by position
--   fmclp:owner:OWNER:webhooks     zset    those that are owed a call back, by when it is due
--   fmclp:owner:OWNER:key:HASH     string  the id for an idempotency key
--   fmclp:owner:OWNER:secret       string  signs the calls back
--   fmclp:waiting                  zset    all queued ids, by time of creation
--   fmclp:queued                   zset    the same under format 1; they move on from here
--   fmclp:turns                    zset    the owners that have queued jobs, by when they were last served
--   fmclp:served                   hash    that time, for every owner
--   fmclp:max_running              hash    of each owner that has such a quota
--   fmclp:calls                    list    Celery's queue: anonymous calls, while jobs could start
--   fmclp:leases                   zset    running ids, by the end of their lease
--   fmclp:swept                    string  when the leases were last looked at
--   fmclp:slot:SLOT                string  the id that a worker's slot runs
--   fmclp:webhooks                 zset    owners, by when their next call back is due
--   fmclp:labels                   hash    each id's HASHes, which are needed once its record has expired
--   fmclp:expiries                 zset    "OWNER:ID", by time of expiry
--   fmclp:totals, :workers, :memory        for the metrics

local clock = redis.call('TIME') -- one clock for all machines
local microseconds = clock[1] * 1000000 + clock[2]
local now = math.floor(microseconds / 1000)

local function job_key(id) return 'fmclp:job:' .. id end
local function owner_key(owner, part) return 'fmclp:owner:' .. owner .. ':' .. part end
local function slot_key(slot) return 'fmclp:slot:' .. slot end
local function field(id, name) return redis.call('HGET', job_key(id), name) end

local function keys_of(id)
  return {job_key(id), job_key(id) .. ':instance', field(id, 'idempotency_key') or nil}
end

-- The member and the score at the head of a zset.
local function first(key) return unpack(redis.call('ZRANGE', key, 0, 0, 'WITHSCORES')) end

local function due(key, most) return redis.call('ZRANGE', key, '-inf', now, 'BYSCORE', 'LIMIT', 0, most) end
