-- SymPy's two-dimensional printing -> one line of plain text for each row, with & between cells.
local fail = require("base.fail")
local list = require("base.list")

local pretty = {}

local LEFT, RIGHT =
  { ["⎡"] = true, ["⎢"] = true, ["⎣"] = true, ["["] = true },
  { ["⎤"] = true, ["⎥"] = true, ["⎦"] = true, ["]"] = true }
local ROUND = { ["⎛"] = "(", ["⎜"] = "(", ["⎝"] = "(", ["⎞"] = ")", ["⎟"] = ")", ["⎠"] = ")" }
local LARGEST = 100000 -- characters

---@class Box A rectangle of characters.
---@field lines string[][]
---@field top integer
---@field bottom integer
---@field left integer
---@field right integer

---@param box Box
---@param changes table
---@return Box
local function part(box, changes)
  return setmetatable(changes, { __index = box })
end

---@param box Box
---@return boolean
local function is_blank(box)
  for y = box.top, box.bottom do
    for x = box.left, box.right do
      if (box.lines[y][x] or " ") ~= " " then
        return false
      end
    end
  end
  return true
end

--- The last column of the fraction bar that starts at a place, if one does. In ASCII it is a run of minus signs
--- with something above and below.
---@param box Box
---@param y integer
---@param x integer
---@return integer?
local function bar_end(box, y, x)
  local line, last = box.lines[y], x
  while last < box.right and line[last + 1] == line[x] do
    last = last + 1
  end
  local stacked = line[x] == "-"
    and y > box.top
    and y < box.bottom
    and not is_blank(part(box, { top = y - 1, bottom = y - 1, left = x, right = last }))
    and not is_blank(part(box, { top = y + 1, left = x, right = last }))
  return (line[x] == "─" or stacked) and last or nil
end

--- The line of the widest fraction bar, or else the lowest that holds anything.
---@param box Box
---@return integer
local function baseline(box)
  local base, widest = box.top, 0
  for y = box.top, box.bottom do
    base = widest == 0 and not is_blank(part(box, { top = y, bottom = y })) and y or base
    for x = box.left, box.right do
      local width = (bar_end(box, y, x) or 0) - x + 1
      if width > widest then
        base, widest = y, width
      end
    end
  end
  return base
end

--- A formula in one line.
---@param box Box
---@return string
local function linear(box)
  local base, parts, x = baseline(box), {}, box.left
  while x <= box.right do
    local character, last = box.lines[base][x] or " ", bar_end(box, base, x)
    if last then
      local above, below =
        part(box, { bottom = base - 1, left = x, right = last }), part(box, { top = base + 1, left = x, right = last })
      parts[#parts + 1] = ("((%s)/(%s))"):format(linear(above), linear(below))
    elseif character == " " then
      last = x
      while last < box.right and (box.lines[base][last + 1] or " ") == " " do
        last = last + 1
      end
      local raised = part(box, { bottom = base - 1, left = x, right = last })
      if not is_blank(part(box, { top = base + 1, left = x, right = last })) then
        fail.here("the stencil text has a formula on several lines that cannot be read; paste what print() gives")
      end
      parts[#parts + 1] = is_blank(raised) and " " or "^(" .. linear(raised) .. ")"
    else
      parts[#parts + 1] = ROUND[character] or character
    end
    x = (last or x) + 1
  end
  return table.concat(parts)
end

--- The runs of lines, or of columns, that at least `gap` blank ones part.
---@param box Box
---@param first "top"|"left"
---@param last "bottom"|"right"
---@param gap integer
---@return Box[]
local function runs(box, first, last, gap)
  local found = {}
  for at = box[first], box[last] do
    if not is_blank(part(box, { [first] = at, [last] = at })) then
      if #found > 0 and at - found[#found][last] <= gap then
        found[#found][last] = at
      else
        found[#found + 1] = part(box, { [first] = at, [last] = at })
      end
    end
  end
  return found
end

--- The plain text, if this is such printing: each line is between brackets, and rows have an empty line between them.
---@param text string
---@return string?
function pretty.plain(text)
  if not (text:find("⎡") or text:find("%[  +%]")) or #text > LARGEST or not utf8.len(text) then
    return nil
  end
  local box = { lines = {}, top = 1, left = 1, right = 0 }
  for line in text:gmatch("[^\n]+") do
    local characters = {}
    for character in (line:match("%S.*") or ""):gmatch(utf8.charpattern) do
      characters[#characters + 1] = character
    end
    while characters[#characters] == " " do
      characters[#characters] = nil
    end
    if #characters > 0 then
      if not (LEFT[table.remove(characters, 1)] and RIGHT[table.remove(characters)]) then
        return nil
      end
      box.lines[#box.lines + 1], box.right = characters, math.max(box.right, #characters)
    end
  end
  box.bottom = #box.lines
  local columns = runs(box, "left", "right", 2)
  return table.concat(
    list.map(runs(box, "top", "bottom", 1), function(row)
      return table.concat(
        list.map(columns, function(column)
          return linear(part(row, { left = column.left, right = column.right }))
        end),
        " & "
      )
    end),
    ";"
  )
end

return pretty
