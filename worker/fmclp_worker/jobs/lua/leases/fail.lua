-- A slot is gone, and its job must not run again. Returns that job, if it had one.
local slot, failure = unpack(ARGV)

local id = job_of(slot)
if id then take_back(id, 0, failure) end
return id
