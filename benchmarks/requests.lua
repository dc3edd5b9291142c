-- For wrk: a different usage in every request. Arguments: a path that ends in "usage=", or one with
-- # for a county's number, and then how many counties there are.
local path, counties
local usage = 0
mixed, first, second = 0, 0, 0

function init(arguments)
  path, counties = arguments[1], tonumber(arguments[2] or "1")
  usage = os.time() % 1000 * 37
end

function request()
  usage = usage % 60000 + 1
  return wrk.format(nil, path:gsub("#", usage % counties) .. usage)
end

if os.getenv("WATCHED_PRICES") then
  local early, late = os.getenv("WATCHED_PRICES"):match("(.+)|(.+)")
  -- The two sets of rates differ in every price, so a bill has both of these or neither.
  function response(status, headers, body)
    local has_early, has_late = body:find(early, 1, true) ~= nil, body:find(late, 1, true) ~= nil
    if has_early ~= has_late then mixed = mixed + 1
    elseif has_early then first = first + 1
    else second = second + 1 end
  end
end

local threads = {}
function setup(thread) table.insert(threads, thread) end

function done(summary)
  local errors, thread = summary.errors, threads[1]
  print(string.format('{"rate": %f, "errors": %d, "mixed": %d, "first": %d, "second": %d}',
    summary.requests / summary.duration * 1e6,
    errors.connect + errors.read + errors.write + errors.timeout + errors.status,
    thread:get("mixed"), thread:get("first"), thread:get("second")))
end
