-- What can be told from a stencil file's text without running it: where things stand, and likely slips.
local list = require("base.list")

local lexical = {}

lexical.WIDTHS = { h = true, hx = true, hy = true, hz = true }

--- The text with its comments and long strings blanked out, so that all else keeps its position.
---@param text string
---@return string
function lexical.code(text)
  local parts, at = {}, 1
  while true do
    local start = text:find("[-[\"']", at)
    if not start then
      return table.concat(parts) .. text:sub(at)
    end
    local comment, quote = text:find("^%-%-", start), text:match("^[\"']", start)
    local level, last = text:match("^%[(=*)%[", comment and start + 2 or start), start
    if level then
      last = select(2, text:find("]" .. level .. "]", start, true)) or #text
    elseif comment or quote then
      last = text:find(quote and "[\n" .. quote .. "]" or "\n", start + 1) or #text
    end
    local piece = text:sub(start, last)
    parts[#parts + 1] = text:sub(at, start - 1) .. ((level or comment) and piece:gsub("[^\n]", " ") or piece)
    at = last + 1
  end
end

---@param text string
---@param position integer
---@return integer
function lexical.line_at(text, position)
  return select(2, text:sub(1, position - 1):gsub("\n", "")) + 1
end

---@param text string
---@param wanted integer
---@return string
function lexical.line(text, wanted)
  local count = 0
  for line in text:gmatch("[^\n]*") do
    count = count + 1
    if count == wanted then
      return line
    end
  end
  return ""
end

--- The locals that hide a mesh width behind a value that does not follow the grid.
---@param code string
---@return { name: string, line: integer }[]
function lexical.hidden_widths(code)
  local found = {}
  for position, names, value in code:gmatch("()%f[%w_]local%s+([%w_,<> \t]+)=%s*([^\n;]*)") do
    local other = list.find(
      { "^stencil", "^function", "^{", "^import", "^blocks", "^tensor", "^offsets" },
      function(start)
        return value:find(start)
      end
    )
    local follows =
      value:gsub('"[^"]*"', ""):gsub("'[^']*'", ""):gsub("%f[%w_]return%f[^%w_].*", ""):find("%f[%w_]h[xyz]?%f[^%w_]")
    for name in names:gmatch("[%w_]+") do
      if lexical.WIDTHS[name] and not other and not follows and #found < 8 then
        found[#found + 1] = { name = name, line = lexical.line_at(code, position) }
      end
    end
  end
  return found
end

local OPENS = { ["{"] = true, ["("] = true, ["["] = true, ["function"] = true, ["do"] = true, ["if"] = true }
local CLOSES = { ["}"] = true, [")"] = true, ["]"] = true, ["end"] = true, ["until"] = true }
OPENS["repeat"] = true

--- The keys that stand twice in one pair of braces, where Lua keeps the last.
---@param code string
---@return { name: string, line: integer, first: integer }[]
function lexical.repeated_keys(code)
  local found, open, at, previous = {}, { {} }, 1, ""
  while #found < 8 do
    at = code:find("%S", at)
    if not at then
      break
    end
    local token = code:match("^[%w_]+", at) or code:match('^"[^"\n]*"', at) or code:match("^'[^'\n]*'", at)
    token = token or code:sub(at, at)
    local keys = (previous == "{" or previous == "," or previous == ";") and open[#open].keys
    local name = keys
      and (code:match("^([%a_][%w_]*)%s*=[^=]", at) or code:match("^%[%s*[\"']([^\"'\n]*).%s*%]%s*=[^=]", at))
    if name and keys[name] then
      found[#found + 1] = { name = name, line = lexical.line_at(code, at), first = lexical.line_at(code, keys[name]) }
    end
    if name then
      keys[name] = at
    end
    if OPENS[token] then
      open[#open + 1] = { keys = token == "{" and {} or nil }
    elseif CLOSES[token] and #open > 1 then
      open[#open] = nil
    end
    at, previous = at + #token, token
  end
  return found
end

--- The habit of another language that a line shows, as the end of a message.
---@param line string of code
---@return string?
function lexical.foreign_habit(line)
  line = line:gsub('"[^"]*"', '""'):gsub("'[^']*'", "''")
  if line:find("%*%*") then
    return "; a power is written with ^, as in h^2"
  elseif line:find("%.[*/^]") and line:find("[%a_)]%s*%.[*/^]") then
    return "; .*, ./ and .^ are written without the point"
  elseif line:find("!=") then
    return "; 'not equal' is written ~="
  end
  local sign = line:match("^%s*([%%#])")
    or line:match("^%s*(//)")
    or line:match("[%s,;]([%%#])[%%#]*%s+%a%a")
    or line:match("%s(//)%s*%a%a")
  return sign and ("; a comment starts with --, not with %s"):format(sign) or nil
end

--- What a syntax error most likely comes from, as the end of its message.
---@param text string
---@param message string
---@return string
function lexical.syntax_hint(text, message)
  local code, line = lexical.code(text), tonumber(message:match("^[^:]*:(%d+):")) or 1
  local habit = lexical.foreign_habit(lexical.line(code, line)) or lexical.foreign_habit(lexical.line(code, line - 1))
  if habit then
    return habit
  elseif
    message:find("near '%]'")
    or message:find("near '%['")
    or text:find("%[%[%s*[%w.(]*%[.-%]%s*%]%s*%)?%s*%]")
  then
    return "; stencil text that holds ]] goes between [=[ and ]=]"
  elseif message:find("near '<\\226>'") then
    return "; the line has a typographic character, such as a curly quote"
  elseif message:find("malformed number near '[%d.]+%a") then
    return "; a product needs its *, as in 2 * h"
  elseif message:find("invalid escape") then
    return "; LaTeX goes between [[ and ]], not between quotes"
  elseif message:find("unexpected symbol near '{'") or message:find("near '='") or message:find("near ','") then
    return code:find("%f[%w]return%f[%W]") and ""
      or "; the file must end with 'return { dim = ..., stiffness = ... }', and 'return' is missing"
  end
  return ""
end

return lexical
