-- Elements on intervals, squares and cubes: each component is a product of lines, and so is each of its matrices.
local line = require("elements.line")
local list = require("base.list")
local operator = require("operators.operator")

local box = {}

---@class Part: Space Some unknowns of a field that are one tensor product, or all those of an element on simplices.
---@field lines Line[]? along each axis
---@field axis integer? the component of a vector that it is
---@field count integer
---@field unknowns { position: number[], anchor: number[], support: Side[], is_auxiliary: boolean? }[]

---@param lines Line[]
---@return Part
local function part_of(lines)
  local size = list.axes(function(axis)
    return lines[axis] and #lines[axis].positions or 1
  end)
  local unknowns = list.map(list.box(size), function(index)
    local unknown, supports = { position = { 0, 0, 0 }, anchor = { 0, 0, 0 } }, { { 0 }, { 0 }, { 0 } }
    for axis, own in ipairs(lines) do
      local along = line.space(own).unknowns[index[axis] + 1]
      unknown.position[axis], unknown.anchor[axis], supports[axis] = along.position[1], along.anchor[1], {}
      unknown.is_auxiliary = unknown.is_auxiliary or own.orders and own.orders[index[axis] + 1] > 0 or nil
      for _, piece in ipairs(own.pieces) do
        supports[axis][#supports[axis] + 1] = piece.unknown == index[axis] + 1 and -piece.cell or nil
      end
    end
    unknown.support = list.map(list.box({ #supports[1], #supports[2], #supports[3] }), function(at)
      return { cell = { supports[1][at[1] + 1], supports[2][at[2] + 1], supports[3][at[3] + 1] }, element = 1 }
    end)
    return unknown
  end)
  return { dim = #lines, lines = lines, count = #unknowns, unknowns = unknowns }
end

--- The parts of a family's element: one, or one for each component.
---@param family Family
---@param choice ElementChoice
---@return Part[]
function box.parts(family, choice)
  local components = family.box(choice)
  return list.map(components, function(lines, component)
    local part = part_of(lines)
    part.axis = family.mapping and component or nil
    return part
  end)
end

local integrals = {}

--- The contributions along each axis whose product is an integral over the cell or over one of its faces.
---@param test Slot
---@param trial Slot
---@param face Face?
---@return Contribution[][], Operator[] the same, assembled
function box.factors(test, trial, face)
  local lists, operators = {}, {}
  for axis, rows in ipairs(test.part.lines) do
    local columns, across = trial.part.lines[axis], face and face.axis == axis
    local pair = list.map({ test, trial }, function(slot)
      return {
        line = slot.part.lines[axis],
        order = slot.orders[axis],
        side = across and (slot.side == "-" and 1 or 0) or nil,
      }
    end)
    local key = ("%p %p %d %d %s %s"):format(rows, columns, pair[1].order, pair[2].order, pair[1].side, pair[2].side)
    if not integrals[key] then
      local items = line.integrals(pair[1], pair[2])
      integrals[key] = { items, line.operator(rows, columns, items), rows, columns }
    end
    lists[axis], operators[axis] = integrals[key][1], integrals[key][2]
  end
  return lists, operators
end

--- That product, multiplied out.
---@param test Slot
---@param trial Slot
---@param face Face?
---@return Contribution[]
function box.integrals(test, trial, face)
  local items, rows, columns = nil, 1, 1
  for axis, factor in ipairs((box.factors(test, trial, face))) do
    local product = {}
    for _, item in ipairs(items or {}) do
      for _, along in ipairs(factor) do
        local from, to = { table.unpack(item.from) }, { table.unpack(item.to) }
        from[axis], to[axis] = along.from[1], along.to[1]
        product[#product + 1] = {
          row = item.row + rows * (along.row - 1),
          column = item.column + columns * (along.column - 1),
          from = from,
          to = to,
          value = item.value * along.value,
        }
      end
    end
    items = items and product or factor
    rows, columns = rows * #test.part.lines[axis].positions, columns * #trial.part.lines[axis].positions
  end
  return items
end

--- The unknowns of `target` for a function that is the slot, on cells `factors` times as wide.
---@param target Part
---@param source Slot
---@param factors integer[]
---@param weight Poly
---@return Operator
function box.interpolation(target, source, factors, weight)
  local along = list.map(target.lines, function(fine, axis)
    return line.embedding(fine, source.part.lines[axis], factors[axis], source.orders[axis])
  end)
  return operator.of_products(target, source.part, { { weight = weight, factors = along } })
end

return box
