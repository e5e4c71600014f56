-- Each operation touches one key, KEYS[1], so that it runs on any slot of a cluster. ARGV[1] names it.
-- Whatever else has been written under our keys, of any type or size, counts as nothing and is replaced.
local key, operation = KEYS[1], ARGV[1]
local MOST_NAMES, LONGEST_NAME, LONGEST_ENTRY = 64, 64, 8192

local function is_text(value, longest)
  return type(value) == 'string' and #value <= longest and not string.find(value, '[^ -~]')
end

if operation == 'get' then
  local entry = redis.pcall('GET', key)
  return is_text(entry, LONGEST_ENTRY) and entry
end

if operation == 'names' then
  local names = {}
  for _, name in ipairs(redis.pcall('LRANGE', key, 0, MOST_NAMES - 1)) do
    if is_text(name, LONGEST_NAME) then
      table.insert(names, name)
    end
  end
  return names
end

-- What remains is 'add'. The list lasts as long as the last of its entries.
local name, ttl = ARGV[2], tonumber(ARGV[3])
if type(redis.pcall('LREM', key, 0, name)) ~= 'number' then
  redis.call('DEL', key)
end
redis.call('LPUSH', key, name)
redis.call('LTRIM', key, 0, MOST_NAMES - 1)
if redis.call('PTTL', key) < ttl then
  redis.call('PEXPIRE', key, ARGV[3])
end
return false
