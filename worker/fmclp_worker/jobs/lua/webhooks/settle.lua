-- Records how an attempt went. Returns the state of the webhook.
local id, attempt, delivered, pause_ms, patience_ms = unpack(ARGV)

local owner, state = field(id, 'owner'), field(id, 'webhook_state')
if not owner then return 'deleted' end
if delivered == '1' then
  state = 'delivered'
elseif state ~= 'pending' or field(id, 'webhook_attempts') ~= attempt then
  return state -- a later attempt has taken over
elseif now >= field(id, 'finished_at') + patience_ms then
  state = 'failed'
end
redis.call('HSET', job_key(id), 'webhook_state', state)
schedule_webhook(id, owner, state == 'pending' and now + pause_ms or nil)
return state
