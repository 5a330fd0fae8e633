#!lua flags=no-writes
-- Those of the given commands that this user may not run on our keys. Each is tried: the rights are checked
-- before a write is refused. (redis.acl_check_cmd crashes Valkey 9.1 if the arguments are too few.)

local function allowed(command)
  local words = {}
  while #words < 5 do -- as many as the command needs
    local reply = redis.pcall(command, unpack(words))
    local refusal = type(reply) == 'table' and reply.err or ''
    if refusal:find('ACL failure') or refusal:find('user executing the script') then return false end
    if not refusal:find('number of args') then break end
    table.insert(words, 'fmclp:any')
  end
  return true
end

local refused = {}
for _, command in ipairs(ARGV) do
  if not allowed(command) then table.insert(refused, command) end
end
return refused
