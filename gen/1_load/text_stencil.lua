-- `stencil [[ ... ]]` in a running file: finds where the text stands, and what the names in it mean.
local fail = require("base.fail")
local lexical = require("1_load.lexical")
local list = require("base.list")
local pasted = require("paste.pasted")
local places = require("exact.places")
local poly = require("exact.poly")
local sandbox = require("1_load.sandbox")
local stencil = require("stencils.stencil")

local text_stencil = {}

local SPELLINGS = { epsilon = "eps", eps = "epsilon", lambda = "lamda", lamda = "lambda" }

--- The value of a local variable of the stencil file, at the line that is running.
---@param name string
---@return any
local function local_value(name)
  for level = 2, 200 do
    local frame, found = debug.getinfo(level, "S"), nil
    if not frame then
      return nil
    end
    for index = 1, frame.source:find("^=file#") and 250 or 0 do
      local own, value = debug.getlocal(level, index)
      found = own == name and value or found
    end
    if found then
      return found
    end
  end
end

--- A name is a variable of the file, a parameter, or a width; or else --set gives it a value, or it is a coordinate.
---@param services Services
---@param names table the file's globals
---@return Resolver
local function resolver(services, names)
  return function(name)
    local spellings = { name, (name:gsub("_", "")), SPELLINGS[name] }
    for _, spelling in ipairs(spellings) do
      local value = sandbox.inward(local_value(spelling) or services.declared(spelling) or rawget(names, spelling))
      if poly.is_scalar(value) then
        return value
      end
    end
    local given = list.find(spellings, services.from_setting)
    return given and services.from_setting(given) or places.named(name)
  end
end

---@param text string
---@param services Services
---@param names table the file's globals
---@return Stencil
function text_stencil.read(text, services, names)
  local file, place = services.file, fail.place()
  local at = file.text:find(text, 1, true)
  local first_line = at
    and text:find("\n")
    and not file.text:find(text, at + 1, true)
    and lexical.line_at(file.text, at)
  local indent = at and file.text:sub(math.max(1, at - 200), at - 1):match("[^\n]*$") or ""
  local padded = text:find("^[^\n]*%S[^\n]*\n") and not text:find("\t") and (" "):rep(utf8.len(indent) or 0) .. text
  local weights, factor = pasted.parse(padded or text, resolver(services, names), function(line)
    return first_line and file.path .. ":" .. first_line + line or place
  end)
  local read = stencil.from_rows(weights)
  return factor == 1 and read or read * factor
end

return text_stencil
