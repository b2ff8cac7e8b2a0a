-- Piecewise polynomials on the line of unit cells. Every family on boxes is a product of these.
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local quadrature = require("elements.quadrature")
local snap = require("elements.snap")

local line = {}

---@class Line
---@field degree integer
---@field continuous boolean
---@field positions number[] of a cell's unknowns
---@field pieces { unknown: integer, cell: integer }[] the functions that live on the cell [0, 1]
---@field value fun(piece: integer, x: number, order: integer): number a derivative of one, in that cell
---@field nodal boolean? each unknown is the value at its position
---@field orders integer[]? or that of this derivative
---@field is_refined boolean? it is a polynomial only on each half of a cell
---@field refinement (fun(factor: integer): number[])? of any other: a coarse function from the fine ones, left to right

---@class Contribution A weight of one element, between the unknowns of two cells near it.
---@field row integer
---@field column integer
---@field from integer[]
---@field to integer[]
---@field value Poly

--- The Lagrange polynomials on some nodes of [0, 1]. If they are continuous, the last node is the next cell's first.
---@param nodes number[]
---@param continuous boolean
---@return Line
function line.nodal(nodes, continuous)
  return {
    degree = #nodes - 1,
    continuous = continuous,
    nodal = true,
    positions = { table.unpack(nodes, 1, #nodes - (continuous and 1 or 0)) },
    pieces = list.map(nodes, function(_, index)
      local shared = continuous and index == #nodes
      return { unknown = shared and 1 or index, cell = shared and 1 or 0 }
    end),
    value = function(piece, x, order)
      return quadrature.basis(nodes, piece, x, order)
    end,
  }
end

--- The lines of each component of a vector: one along the component's own axis, another on every other axis.
---@param along Line
---@param across Line
---@param dim integer
---@return Line[][]
function line.components(along, across, dim)
  local components = {}
  for component = 1, dim do
    components[component] = list.repeated(across, dim)
    components[component][component] = along
  end
  return components
end

--- The unknowns of a line's cell.
---@type fun(of: Line): Space
line.space = list.memoized(function(of)
  return {
    dim = 1,
    unknowns = list.map(of.positions, function(x, index)
      local anchor = of.continuous and x or 0.5 + 0.999 * (x - 0.5)
      return { name = "u" .. index, field = "u", position = { x, 0, 0 }, anchor = { anchor, 0, 0 } }
    end),
  }
end)

---@class LineSlot
---@field line Line
---@field order integer of the derivative
---@field side integer? at the face x = 1: the cell before it is 0, and the one after it 1

--- The products of two lines' derivatives, integrated over a cell or taken at a face.
---@param test LineSlot
---@param trial LineSlot
---@return Contribution[]
function line.integrals(test, trial)
  local rule = test.side and { { x = 1, weight = 1 } }
    or list.extend({}, quadrature.gauss((test.line.degree + trial.line.degree) // 2 + 1))
  for k = 1, not test.side and (test.line.is_refined or trial.line.is_refined) and #rule or 0 do
    local x, weight = rule[k].x / 2, rule[k].weight / 2
    rule[k], rule[#rule + 1] = { x = x, weight = weight }, { x = x + 0.5, weight = weight }
  end
  local tables, items =
    list.map({ test, trial }, function(slot)
      return list.map(slot.line.pieces, function(_, piece)
        return list.map(rule, function(point)
          return slot.line.value(piece, point.x - (slot.side or 0), slot.order)
        end)
      end)
    end), {}
  for i, row in ipairs(test.line.pieces) do
    for j, column in ipairs(trial.line.pieces) do
      local sum = 0
      for k, point in ipairs(rule) do
        sum = sum + point.weight * (tables[1][i][k] * tables[2][j][k])
      end
      items[#items + 1] = {
        row = row.unknown,
        column = column.unknown,
        from = { row.cell + (test.side or 0), 0, 0 },
        to = { column.cell + (trial.side or 0), 0, 0 },
        value = sum,
      }
    end
  end
  return snap.all(items)
end

--- The operator that has some contributions in every cell.
---@param rows Line
---@param columns Line
---@param items Contribution[]
---@return Operator
function line.operator(rows, columns, items)
  return operator.build(line.space(rows), line.space(columns), operator.UNIT, function(add)
    for _, item in ipairs(items) do
      add(operator.ORIGIN, item.row, item.column, { item.to[1] - item.from[1], 0, 0 }, item.value)
    end
  end)
end

--- A derivative of the functions of one line, on cells `factor` times as wide, in the basis of another. It is an
--- operator on the narrow cells, as a prolongation is.
---@param fine Line
---@param coarse Line
---@param factor integer
---@param order integer
---@return Operator
function line.embedding(fine, coarse, factor, order)
  local items, left = {}, -((coarse.degree + 1) // 2) -- a spline starts so many cells from its own
  if not fine.nodal and (coarse.nodal or coarse.degree ~= fine.degree or order > 0) then
    fail.here(
      "splines of greatest smoothness hold no other space than their own on a coarser mesh; give a 'prolongation'"
    )
  end
  for index, value in ipairs(fine.nodal and {} or fine.refinement(factor)) do
    items[index] = { row = 1, column = 1, from = { (factor - 1) * left + index - 1 }, to = { 0 }, value = value }
  end
  for cell = 0, fine.nodal and factor - 1 or -1 do
    for row, x in ipairs(fine.positions) do
      for index, piece in ipairs(coarse.pieces) do
        local own = fine.orders and fine.orders[row] or 0
        local value = coarse.value(index, (cell + x) / factor, order + own) / factor ^ own
        items[#items + 1] =
          { row = row, column = piece.unknown, from = { cell }, to = { piece.cell * factor }, value = value }
      end
    end
  end
  return line.operator(fine, coarse, snap.all(items))
end

return line
