-- The fill of a system: the places where it has no weight in the interior, and may get one next to a wall. Each has the
-- weight 1 here, so a smoother that takes parts of the system finds the multiple that it takes of each.
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")

local wall_fill = {}

local NEAR = 1e-9

---@param op Operator
---@return Operator
local function pattern(op)
  return operator.map_entries(op, function()
    return poly.one
  end)
end

--- The places of some operators at which the system has no entry; nil if there are none.
---@param system Operator
---@param others Operator[]
---@return Operator?
local function beyond(system, others)
  local fill = operator.build(system.rows, system.columns, system.period, function(add)
    for _, other in ipairs(others) do
      operator.each(other, operator.common_period(system.period, other.period), function(entry, cell)
        if poly.is_zero(operator.weight(system, cell, entry.row, entry.column, entry.offset)) then
          add(cell, entry.row, entry.column, entry.offset, poly.one)
        end
      end)
    end
  end)
  return fill.entries[1] and pattern(fill) or nil
end

--- Along each axis, the least and the greatest place that an entry may read in place of its own. A ghost is made of
--- unknowns that are no further from the row, or else the runtime counts it with the furthest of those.
---@param system Operator
---@param entry Entry
---@return number[] lows, number[] highs
local function ghost_range(system, entry)
  local from, to = system.rows.unknowns[entry.row].position, system.columns.unknowns[entry.column].position
  local lows, highs = {}, {}
  for axis = 1, 3 do
    local row, read = from[axis], to[axis] + entry.offset[axis]
    local crosses = read < math.floor(row + NEAR) - NEAR or read > math.ceil(row - NEAR) + NEAR
    local distance = math.abs(read - row)
    lows[axis], highs[axis] = crosses and row - distance or read, crosses and row + distance or read
  end
  return lows, highs
end

--- Of a stencil, whose rows read ghosts. A large one is a product of 1D elements, which fill their box.
---@param system Operator
---@return Operator?
function wall_fill.of_stencil(system)
  if operator.is_large(system) then
    return nil
  end
  local unknowns, seen = system.columns.unknowns, {}
  local ghosts = operator.build(system.rows, system.columns, system.period, function(add)
    for _, entry in ipairs(system.entries) do
      local lows, highs = ghost_range(system, entry)
      local field, cell = unknowns[entry.column].field, list.flatten(entry.cell, system.period)
      local key = table.concat({ cell, entry.row, field, table.concat(lows, " "), table.concat(highs, " ") }, " ")
      local is_new = not seen[key] and (lows[1] < highs[1] or lows[2] < highs[2] or lows[3] < highs[3])
      seen[key] = true
      for column, unknown in ipairs(is_new and unknowns or {}) do
        local first, counts = {}, {}
        for axis, place in ipairs(unknown.position) do
          first[axis] = math.ceil(lows[axis] - place - NEAR)
          counts[axis] = unknown.field == field and math.floor(highs[axis] - place + NEAR) + 1 - first[axis] or 0
        end
        for _, index in ipairs(list.box(counts)) do
          add(entry.cell, entry.row, column, operator.shifted(first, index), poly.one)
        end
      end
    end
  end)
  return beyond(system, { ghosts })
end

--- Of a weak form, whose elements may cancel each other inside.
---@param system Operator
---@return Operator?
function wall_fill.of_form(system)
  return beyond(
    system,
    list.map(system.summands(), function(summand)
      return summand.operator
    end)
  )
end

--- Of R K P for a weak form.
---@param system Operator
---@param finer Level
---@return Operator?
function wall_fill.of_galerkin(system, finer)
  local K = finer.system
  local whole = K.fill and pattern(K) + K.fill or pattern(K)
  local reached = operator.compose(pattern(finer.restriction) * whole, pattern(finer.prolongation), finer.factors)
  return beyond(system, { reached })
end

return wall_fill
