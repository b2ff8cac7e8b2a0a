-- Stencil text as pasted from a paper, LaTeX, MATLAB or NumPy -> nested lists of numbers.
local fail = require("fail")

local pasted = {}

local PLANE, ROW = "\f", "\n"

---@param word string
---@return number?
local function decimal(word)
  return word:match("^[+-]?[%d.]+$") and tonumber(word)
    or word:match("^[+-]?[%d.]+[eEdD][+-]?%d+$") and tonumber((word:gsub("[dD]", "e")))
    or nil
end

---@param word string
---@return number
local function entry(word)
  local top, bottom = word:match("^([^/]+)/([^/]+)$")
  local numerator, denominator = decimal(top or word), decimal(bottom or "1")
  if not (numerator and denominator) then
    fail.here("'%s' in the stencil text is not a number or a fraction; put factors and symbols outside the text",
      word:sub(1, 40))
  elseif denominator == 0 then
    fail.here("'%s' in the stencil text divides by zero", word:sub(1, 40))
  end
  return numerator / denominator
end

---@param line string
---@return number[]
local function row(line)
  line = line:gsub("^[ ,]+", ""):gsub(" ?/ ?", "/")
  line = line:sub(1, (line:find("[^ ,][ ,]*$")))
  -- A tight comma beside another kind of separator may be a decimal comma.
  if line:find("%d,%d") and line:gsub(", %-", ",-"):gsub(" ?, ?0%f[^%d.,]", ",0"):find("[ &]") then
    fail.here("'%s' in the stencil text may hold a decimal comma; write decimals with a point, " ..
      "and part all entries in the same way", line:match("[+-]?%d+,%d+"))
  elseif line:find("[,&] ?[,&]") or line:find("^&") or line:find("&$") then
    fail.here("the stencil text has an empty entry in the row '%s'; write 0", line:sub(1, 60))
  end
  local spaced = line:find("%d [+-] [%d.]") and not line:find("[,&]")
  if spaced then
    fail.here("a sign stands alone in the row '%s' of the stencil text; write it against its number", line:sub(1, 60))
  end
  local entries = {}
  for word in line:gsub("([+-]) ", "%1"):gmatch("[^ ,&]+") do
    entries[#entries + 1] = entry(word)
  end
  return entries
end

--- Drops the markup of LaTeX and NumPy, and turns every way of ending a row or a plane into ROW or PLANE.
---@param text string
---@return string
local function normalize(text)
  text = text:gsub("[\t\f\v ]+", " "):gsub("\\\\", ";"):gsub("\\[,;! ]", " "):gsub("%$", " ")
  text = text:gsub("\\begin ?{array} ?{[clr| ]*}", "["):gsub("\\begin ?{%a+}", "["):gsub("\\end ?{%a+}", "]")
  text = text:gsub("\\left", ""):gsub("\\right", ""):gsub("\\[dt]?frac ?{([^{}]*)} ?{([^{}]*)}", "%1/%2")
  text = text:gsub("numpy%.array", ""):gsub("np%.array", ""):gsub("array", ""):gsub("[()]", " "):gsub("%.%.%. ?\n", " ")
  text = text:gsub("{", "["):gsub("}", "]"):gsub(" +", " ")
  local bracketed = text:find("%][%s,;]*%[")
  text = text:gsub("%][%s,;]*%][%s,;%]]*%[[%s%[]*", PLANE):gsub("%][%s,;]*%[", ROW)
  if not bracketed then
    text = text:gsub("\n ?\n", PLANE)
  end
  return (text:gsub("[%[%]]", " "):gsub(";", ROW):gsub(" +", " "))
end

--- One row is a 1D stencil, several rows a 2D one, and several planes a 3D one.
---@param text string
---@return table
function pasted.parse(text)
  local planes = {}
  for plane in normalize(text):gmatch("[^" .. PLANE .. "]+") do
    local rows = {}
    for line in plane:gmatch("[^" .. ROW .. "]+") do
      rows[#rows + 1] = line:find("[^ ,]") and row(line) or nil
    end
    planes[#planes + 1] = #rows > 0 and rows or nil
  end
  if #planes == 0 then
    fail.here("the stencil text has no entries")
  end
  if #planes > 1 and #planes[1] == 1 then -- blank lines between single rows are only spacing
    local rows = {}
    for _, plane in ipairs(planes) do
      table.move(plane, 1, #plane, #rows + 1, rows)
    end
    planes = { rows }
  end
  return #planes > 1 and planes or #planes[1] > 1 and planes[1] or planes[1][1]
end

return pasted
