-- What the exact weights prove about a method: symmetries that shrink the frequency box, and self-adjointness.
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local smoother = require("3_method.smoother")
local symbols = require("exact.symbols")
local symmetry = require("operators.symmetry")

local structure = {}

---@class Structure
---@field real boolean all weights are real, so theta and -theta give conjugate blocks
---@field mirror boolean[] reflecting this axis changes nothing
---@field exchange boolean[] exchanging this axis with the next changes nothing, where their widths are equal
---@field hermitian boolean every system is Hermitian, and each restriction a multiple of the prolongation's adjoint
---@field adjoint_smoothers boolean the second smoother is the adjoint of the first

--- Each operator of a level once, with the widths of its row and column cells in cells of the level.
---@param level Level
---@return { operator: Operator, row_width: integer[], column_width: integer[] }[]
function structure.operators(level)
  local found, seen = {}, {}
  ---@param op Operator?
  ---@param row_width integer[]?
  ---@param column_width integer[]?
  local function add(op, row_width, column_width)
    if op and not seen[op] then
      seen[op] = true
      found[#found + 1] =
        { operator = op, row_width = row_width or operator.UNIT, column_width = column_width or operator.UNIT }
    end
  end
  add(level.system)
  add(level.solved)
  for _, part in ipairs(level.splitting or {}) do
    add(part)
  end
  add(level.restriction, level.factors)
  add(level.prolongation, nil, level.factors)
  for _, sweep in ipairs(level.smoothers or {}) do
    for _, step in ipairs(sweep.steps) do
      for _, factor in ipairs(smoother.factors(step)) do
        add(factor.operator)
      end
    end
  end
  return found
end

---@param a Factor[]
---@param b Factor[]
---@return boolean
local function adjoint_products(a, b)
  return #a == #b
    and list.all(list.reversed(a), function(factor, index)
      return factor.inverse == b[index].inverse and operator.same(operator.adjoint(factor.operator), b[index].operator)
    end)
end

---@param first Smoother
---@param second Smoother
---@return boolean
local function adjoint_sweeps(first, second)
  return first.schedule == second.schedule
    and #first.steps == #second.steps
    and list.all(list.reversed(first.steps), function(step, index)
      local other, colour = second.steps[index], step.colour
      if (colour or other.colour) and not (colour and other.colour and operator.same(colour, other.colour)) then
        return false
      end
      return poly.same(step.weight, other.weight)
        and adjoint_products(step.factors, other.factors)
        and list.all(colour and step.factors or {}, function(factor)
          local op = factor.operator
          return op.rows == colour.rows and op.columns == colour.rows and operator.same(colour * op, op * colour)
        end)
    end)
end

---@param level Level
---@return boolean
local function hermitian(level)
  if not operator.same(level.system, operator.adjoint(level.system)) then
    return false
  elseif not level.restriction then
    return true
  end
  local adjoint, first = operator.adjoint(level.prolongation), level.restriction.entries[1]
  local own = first and operator.weight(adjoint, first.cell, first.row, first.column, first.offset)
  if not own or #poly.terms(own) ~= 1 then
    return false
  end
  local ratio = first.weight / own
  return poly.same(ratio, poly.conjugate(ratio)) and operator.same(level.restriction, adjoint * ratio)
end

---@param method Hierarchy
---@return Structure
function structure.prove(method)
  local items, dim = {}, method.problem.dim
  for _, level in ipairs(method.levels) do
    list.extend(items, structure.operators(level))
  end
  local views = list.extend({ false }, symmetry.views(method.levels[1].system.rows))
  ---@param move fun(point: number[]): number[]
  ---@param weigh fun(weight: Poly): Poly
  ---@return boolean
  local function all_invariant(move, weigh)
    local _, found = list.find(views, function(view)
      return list.all(items, function(item)
        return symmetry.keeps(item, move, weigh, view or nil)
      end)
    end)
    return found ~= nil
  end
  local proven = { hermitian = list.all(method.levels, hermitian) }
  proven.real = list.all(items, function(item)
    return not operator.uses(item.operator, function(atom)
      return atom.kind == "imaginary"
    end)
  end)
  proven.mirror = list.axes(function(axis)
    return axis <= dim
      and all_invariant(function(point)
        local image = { point[1], point[2], point[3] }
        image[axis] = -image[axis]
        return image
      end, poly.of)
  end)
  proven.exchange = list.axes(function(axis)
    return axis < dim
      and all_invariant(function(point)
        local image = { point[1], point[2], point[3] }
        image[axis], image[axis + 1] = image[axis + 1], image[axis]
        return image
      end, poly.substitution({ [symbols.width_names[axis + 1]] = symbols.widths[axis] }))
  end)
  proven.adjoint_smoothers = proven.hermitian
    and list.all(method.levels, function(level)
      return not level.smoothers or adjoint_sweeps(level.smoothers[1], level.smoothers[2])
    end)
  return proven
end

return structure
