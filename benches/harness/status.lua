-- For wrk, which by itself takes a redirect for a success. Prints the answers, then how many went wrong.
local threads = {}
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function response(status)
  if status ~= 200 then
    wrong = wrong + 1
  end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
  end
  io.write(string.format("%d %d\n", summary.requests, failed))
end
