-- Gaussian elimination on the pattern of an operator that couples no cells: an order of pivots, and its fill.
local list = require("base.list")

local pivots = {}

---@class Elimination
---@field order integer[] the unknowns, as they become pivots
---@field filled table<integer, boolean>[] by row and column: the entries of both factors

--- Markowitz's rule on the diagonal. An unknown without a diagonal, as a pressure is, waits for all others: its fill
--- is then a whole Schur complement, and no part of one that may vanish.
---@param op Operator
---@return Elimination?
function pivots.choose(op)
  local count = #op.rows.unknowns
  local filled = list.map(op.rows.unknowns, function()
    return {}
  end)
  for _, entry in ipairs(op.entries) do
    filled[entry.row][entry.column] = true
  end
  local left, waits, order = {}, {}, {}
  for k = 1, count do
    left[k], waits[k] = k, not filled[k][k]
  end
  while #left > 0 do
    local best, least = nil, math.huge
    for rank, k in ipairs(left) do
      local in_row, in_column = -1, -1
      for _, other in ipairs(left) do
        in_row, in_column = in_row + (filled[k][other] and 1 or 0), in_column + (filled[other][k] and 1 or 0)
      end
      local cost = in_row * in_column + (waits[k] and count * count or 0)
      if filled[k][k] and cost < least then
        best, least = rank, cost
      end
    end
    if not best then
      return nil
    end
    local pivot = table.remove(left, best)
    order[#order + 1] = pivot
    for _, row in ipairs(left) do
      for _, column in ipairs(filled[row][pivot] and left or {}) do
        filled[row][column] = filled[row][column] or filled[pivot][column]
      end
    end
  end
  return { order = order, filled = filled }
end

return pivots
