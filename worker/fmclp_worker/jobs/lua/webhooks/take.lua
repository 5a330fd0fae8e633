-- A call back that is due, of any owner but those listed. It is due again after `hold_ms`, in case the
-- sender dies.
local hold_ms = ARGV[1]

local passed_over = {}
for n = 2, #ARGV do passed_over[ARGV[n]] = true end

for _, owner in ipairs(due('fmclp:webhooks', #ARGV)) do
  if not passed_over[owner] then
    local id = first(owner_key(owner, 'webhooks'))
    if not id then
      redis.call('ZREM', 'fmclp:webhooks', owner)
    elseif field(id, 'state') then
      schedule_webhook(id, owner, now + hold_ms)
      return {id, owner, redis.call('HINCRBY', job_key(id), 'webhook_attempts', 1)}
    else
      schedule_webhook(id, owner, nil)
    end
  end
end
return {}
