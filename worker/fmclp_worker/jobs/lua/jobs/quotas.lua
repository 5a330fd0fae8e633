-- Owners and their max_running, in turn.
for n = 1, #ARGV, 2 do set_max_running(ARGV[n], ARGV[n + 1]) end
balance_calls()
