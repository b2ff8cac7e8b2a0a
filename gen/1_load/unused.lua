-- What a file writes and nothing reads: stray keys, a key given twice, and names that are only assigned.
local fail = require("base.fail")
local lexical = require("1_load.lexical")
local list = require("base.list")
local notes = require("base.notes")

local unused = {}

local DEEPEST = 6

local declared = setmetatable({}, { __mode = "k" }) -- the named keys that a table's reader takes

--- Says which named keys of a table are read.
---@param value table
---@param names string[]?
function unused.declare(value, names)
  declared[value] = names
end

--- Warns of each key in a nest of plain tables that is neither a place in a list nor declared.
---@param value any
---@param what string
---@param depth integer?
function unused.warn_of_keys(value, what, depth)
  if not list.is_plain(value) or (depth or 0) > DEEPEST then
    return
  end
  local names, length, count = declared[value] or {}, 0, 0
  for _ in pairs(value) do
    count = count + 1
  end
  for index, item in ipairs(value) do
    length = index
    unused.warn_of_keys(item, what, (depth or 0) + 1)
  end
  for _, key in ipairs(count > length and list.keys(value) or {}) do
    if list.has(names, key) then
      unused.warn_of_keys(value[key], what, (depth or 0) + 1)
    elseif math.type(key) ~= "integer" or key < 1 or key > length then
      notes.warn(fail.place(), "the key '%s' in %s is ignored%s", key, what, fail.hint(key, names))
    end
  end
end

--- Whether a name stands anywhere but before an equals sign. Pasted text counts, since it may use a file's names.
---@param text string
---@param name string
---@return boolean
local function is_read(text, name)
  for after in text:gsub("%-%-[^\n]*", ""):gmatch("%f[%w_]" .. name .. "%f[^%w_]%s*(.?.?)") do
    if not after:find("^=[^=]") then
      return true
    end
  end
  return false
end

--- Warns of a name that is given a value and never used.
---@param file File
---@param place string?
---@param name any
function unused.warn_of_name(file, place, name)
  if file.directory and tostring(name):find("^[%a_][%w_]*$") and not is_read(file.text, name) then
    notes.warn(place, "'%s' is assigned but never used; only the table that the file returns is read", name)
  end
end

--- Warns of what the text alone shows.
---@param file File
---@param keys string[] of the table that a file returns
function unused.warn_of_text(file, keys)
  local code = lexical.code(file.text)
  for _, twice in ipairs(lexical.repeated_keys(code)) do
    notes.warn(
      file.path .. ":" .. twice.line,
      "the key '%s' is given again, so its value on line %d is ignored; write it once",
      twice.name,
      twice.first
    )
  end
  for position, name in code:gmatch("()%f[%w_]local%s+([%w_]+)%s*=") do
    if list.has(keys, name) and name ~= "dim" then
      unused.warn_of_name(file, file.path .. ":" .. lexical.line_at(code, position), name)
    end
  end
end

return unused
