local counts = {}
for n, id in ipairs(ARGV) do counts[n] = jobs_ahead(id) end
return counts
