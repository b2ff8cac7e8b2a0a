-- What a file writes and nothing reads: a key given twice, and names that are only assigned.
local lexical = require("1_load.lexical")
local list = require("base.list")
local notes = require("base.notes")

local unused = {}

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
