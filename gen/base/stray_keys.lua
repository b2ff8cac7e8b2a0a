-- Keys in a file's tables that nothing reads.
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")

local stray_keys = {}

local DEEPEST = 6

local declared = setmetatable({}, { __mode = "k" }) -- the named keys that a table's reader takes

--- Says which named keys of a table are read.
---@param value table
---@param names string[]?
function stray_keys.declare(value, names)
  declared[value] = names
end

--- Warns of each key in a nest of plain tables that is neither a place in a list nor declared.
---@param value any
---@param what string
---@param depth integer?
function stray_keys.warn(value, what, depth)
  if not list.is_plain(value) or (depth or 0) > DEEPEST then
    return
  end
  local names, length, count = declared[value] or {}, 0, 0
  for _ in pairs(value) do
    count = count + 1
  end
  for index, item in ipairs(value) do
    length = index
    stray_keys.warn(item, what, (depth or 0) + 1)
  end
  for _, key in ipairs(count > length and list.keys(value) or {}) do
    if list.has(names, key) then
      stray_keys.warn(value[key], what, (depth or 0) + 1)
    elseif math.type(key) ~= "integer" or key < 1 or key > length then
      notes.warn(fail.place(), "the key '%s' in %s is ignored%s", key, what, fail.hint(key, names))
    end
  end
end

return stray_keys
