-- A file's Butcher tableau.
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local stray_keys = require("base.stray_keys")

local tableau = {}

---@class Tableau
---@field [integer] number[] the rows of A, and then b
---@field explicit Tableau? that for the explicit part

--- A row of plain numbers, filled up with zeros.
---@param row any
---@param stages integer
---@param name string
---@return number[], number sum
local function read_row(row, stages, name)
  if not list.is_plain(row) or #row > stages then
    fail.here("%s of the tableau must be a list of at most %d numbers, as many as b has", name, stages)
  end
  local sum = 0
  local values = list.map(list.repeated(0, stages), function(_, index)
    local value = row[index] or 0
    if type(value) ~= "number" or value - value ~= 0 then
      fail.here("entry %d of %s of the tableau must be a finite number; use option(), not param()", index, name)
    end
    sum = sum + value
    return value
  end)
  return values, sum
end

--- The nodes c, which a linear problem does not need, must be the sums of the rows.
---@param value any
---@param other_key string? that it may have
---@return Tableau
local function read_one(value, other_key)
  local given = list.is_plain(value) and value or {}
  local A, stages = given.A or given.a, list.is_plain(given.b) and #given.b or 0
  if not list.is_plain(A) or stages < 1 or #A ~= stages or stages > limits.stages then
    fail.here(
      "a tableau is { A = { { 1 / 2 } }, b = { 1 } }, with 1 to %d stages, and a row of A for each",
      limits.stages
    )
  end
  stray_keys.declare(given, { given.A and "A" or "a", "b", "c", other_key })
  stray_keys.warn(given, "the tableau")
  if given[1] ~= nil then
    notes.warn(fail.place(), "a value without a name in the tableau is ignored")
  end
  local nodes = given.c and read_row(given.c, stages, "c")
  local rows = list.map(A, function(row, index)
    local values, sum = read_row(row, stages, "row " .. index)
    if nodes and math.abs(sum - nodes[index]) > 1e-6 then
      notes.warn(fail.place(), "row %d of the tableau sums to %.8g, and not to its c", index, sum)
    end
    return values
  end)
  local weights, sum = read_row(given.b, stages, "b")
  if math.abs(sum - 1) > 1e-6 then
    notes.warn(fail.place(), "the weights of the tableau sum to %.8g and not to 1, so it is not consistent", sum)
  end
  return list.extend(rows, { weights })
end

--- One tableau, or a pair: the second under `explicit`, and the first beside it or under `implicit`.
---@param value any
---@return Tableau
function tableau.read(value)
  if not list.is_plain(value) or not list.is_plain(value.explicit) then
    return read_one(value)
  elseif value.implicit then
    stray_keys.declare(value, { "implicit", "explicit" })
    stray_keys.warn(value, "the pair of tableaux")
  end
  local rows = read_one(value.implicit or value, not value.implicit and "explicit" or nil)
  rows.explicit = read_one(value.explicit)
  if #rows.explicit ~= #rows then
    fail.here("the two tableaux need the same stages; pad the shorter with a first row and column of zeros")
  end
  for i = 1, #rows - 1 do
    for j = i, #rows - 1 do
      if rows.explicit[i][j] ~= 0 or j > i and rows[i][j] ~= 0 then
        fail.here("entry %d of row %d must be 0: both A are triangular, and the explicit one has no diagonal", j, i)
      end
    end
  end
  return rows
end

return tableau
