-- Each operation touches one key, KEYS[1], so that it runs on any slot of a cluster. ARGV[1] names it.
local key, operation = KEYS[1], ARGV[1]
local SPENT, UNCHECKED = '', 'unchecked'

-- The client may send any operation twice, when it loses an answer. That must change nothing.
if operation == 'index' then
  local nonce, most, ttl = ARGV[2], ARGV[3], ARGV[4]
  redis.call('LREM', key, 0, nonce)
  redis.call('LPUSH', key, nonce)
  redis.call('LTRIM', key, 0, most - 1)
  return redis.call('PEXPIRE', key, ttl)
end

-- Redis draws a new replication id whenever it starts as a primary or becomes one: that is, whenever its data may
-- have gone back in time. A replica shows its primary's id, so only a primary may answer.
local id = UNCHECKED
if ARGV[2] ~= UNCHECKED then
  local info = redis.pcall('INFO', 'replication')
  id = type(info) == 'string' and string.match(info, 'master_replid:(%x+)')
  if not id then
    return redis.error_reply('NOREPLID no replication id')
  elseif not string.find(info, 'role:master', 1, true) then
    return redis.error_reply('READONLY not a primary')
  end
end
local stored = redis.call('GET', key)

if operation == 'issue' then
  local record, ttl = ARGV[3], ARGV[4]
  if stored ~= SPENT then
    redis.call('SET', key, id .. ' ' .. record, 'PX', ttl)
  end
  return false
end

if not stored or stored == SPENT then
  return false
end
if operation == 'spend' then
  -- The mark keeps a late copy of 'issue' from opening the nonce again. A Redis that is out of memory refuses
  -- a script whose first write is SET, but not one that starts with DEL.
  local ttl = math.max(redis.call('PTTL', key), 1)
  redis.call('DEL', key)
  redis.call('SET', key, SPENT, 'PX', ttl)
end
-- Ids are compared only if both sides have one, so that a fleet can change nonces.failover replica by replica.
local issued_under, record = string.match(stored, '^(%S+) (.*)$')
return (issued_under == id or issued_under == UNCHECKED or id == UNCHECKED) and record or false
