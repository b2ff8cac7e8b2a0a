-- Values -> C text. All that comes from a file or a path passes through here, and stays data.
local fail = require("base.fail")
local host = require("host")
local number = require("exact.number")

local text = {}

--- A string literal. Octal escapes leave no quote, trigraph or line end to misread.
---@param value string?
---@return string
function text.string(value)
  if value == nil then
    return "NULL"
  end
  return '"'
    .. tostring(value):gsub("[^%w _.,:;+=()'^/<>{}|&!@#~%[%]-]", function(character)
      return ("\\%03o"):format(character:byte())
    end)
    .. '"'
end

--- Text that cannot end, nest or continue the comment that it stands in.
---@param value string
---@return string
function text.comment(value)
  return (tostring(value):gsub("[^ -~\n]", "_"):gsub("[\\?]", "_"):gsub("%*/", "* /"):gsub("/%*", "/ *"))
end

---@param value string
---@return string
function text.identifier(value)
  return (tostring(value):gsub("[^%w_]", "_"):gsub("^[%d_]", "stencil_%0"))
end

---@param value any
---@return string
function text.integer(value)
  return ("%d"):format(value == true and 1 or value or 0)
end

--- Integers between braces.
---@param values any[]
---@return string
function text.triple(values)
  return ("{%s, %s, %s}"):format(text.integer(values[1]), text.integer(values[2]), text.integer(values[3]))
end

--- A double; a fraction is left to the compiler to round.
---@param value Number
---@return string
function text.number(value)
  local n, d = number.parts(value)
  if n then
    return d == 1 and ("%d.0"):format(n) or ("(%d.0 / %d)"):format(n, d)
  elseif value ~= value or math.abs(value) == math.huge then
    fail.here("a weight is too large for double precision")
  end
  local digits = number.text(value + 0.0)
  return digits:find("[.e]") and digits or digits .. ".0"
end

--- Fills each ${name} of a file in templates/. A value of several lines is indented as its place is,
--- and a line that holds only an empty value goes.
---@param name string
---@param values table<string, string|string[]>
---@return string
function text.fill(name, values)
  ---@param key string
  ---@return string
  local function value_of(key)
    local value = assert(values[key], key)
    return type(value) == "table" and table.concat(value, "\n") or value
  end
  return (
    assert(host.resource("templates/" .. name)):gsub("[^\n]*\n", function(line)
      local indent, key = line:match("^([ *]*)%${([%w_]+)}\n$")
      if not key then
        return (line:gsub("%${([%w_]+)}", value_of))
      end
      local value = value_of(key):gsub("\n$", "")
      return value == "" and ""
        or (value .. "\n"):gsub("[^\n]*\n", function(inner)
          return inner == "\n" and indent:gsub(" +$", "") .. inner or indent .. inner
        end)
    end)
  )
end

return text
