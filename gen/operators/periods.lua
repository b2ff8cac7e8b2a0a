-- A function of a cell's indices is asked only within its period. Where the file gives none, this looks beyond the
-- default, for a pattern that would be cut short.
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")

local periods = {}

local LONGEST = 12

--- The values along one axis from some cells, or nil if the function fails there, as a table that ends does.
---@param value_at fun(cell: integer[]): string
---@param dim integer
---@param axis integer
---@return string[]?
local function along(value_at, dim, axis)
  local ran, values = pcall(list.map, list.repeated(0, 2 * LONGEST), function(_, index)
    return table.concat(list.map({ 0, 1 }, function(other)
      return value_at(list.axes(function(k)
        return k == axis and index - 1 or k <= dim and other or 0
      end))
    end))
  end)
  if not ran and type(values) == "table" and values.overdue then
    error(values, 0)
  end
  return ran and values or nil
end

--- Warns if the values repeat, but not after `assumed` cells; where that is 1, also if they never repeat.
---@param value_at fun(cell: integer[]): string a text that is the same for equal values
---@param dim integer
---@param assumed integer
---@param what string
function periods.check(value_at, dim, assumed, what)
  local found, wrong = {}, false
  for axis = 1, dim do
    local values = along(value_at, dim, axis) or {}
    local _, period = list.find(list.repeated(0, LONGEST), function(_, length)
      return list.all(values, function(value, index)
        return value == values[(index - 1) % length + 1]
      end)
    end)
    found[axis], wrong = period or "N", wrong or (period and assumed % period ~= 0) or (not period and assumed == 1)
  end
  if wrong then
    notes.warn(
      fail.place(),
      "%s has no period, so it is taken to repeat after %s, and it does not; add period = { %s }",
      what,
      assumed == 1 and "one cell" or assumed .. " cells",
      table.concat(found, ", ")
    )
  end
end

return periods
