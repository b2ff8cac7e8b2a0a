-- The arithmetic and the methods of operators: the language in which smoothers are written.
local bind = require("model.bind")
local fail = require("fail")
local list = require("list")
local operator = require("model.operator")
local poly = require("exact.poly")
local space = require("model.space")
local stencil = require("model.stencil")
local symbols = require("exact.symbols")

---@class Operator
local methods = {}

--- The entries for which `keep(entry)` holds. With a period, `entry.cell` runs over it.
---@param keep fun(entry: Entry): boolean
---@param period integer[]?
---@return Operator
function methods:select(keep, period)
  period = operator.common_period(self.period, period and stencil.read_period(period) or operator.UNIT)
  local part = operator.build(self.rows, self.columns, period, function(add)
    operator.each(self, period, function(entry, cell)
      if
        keep({ cell = cell, row = entry.row, column = entry.column, offset = entry.offset, weight = entry.weight })
      then
        add(cell, entry.row, entry.column, entry.offset, entry.weight)
      end
    end)
  end)
  part.splits = self.splits
  return part
end

--- The entries that read unknowns earlier in lexicographic order.
---@return Operator
function methods:lower()
  return self:select(function(entry)
    return operator.order(entry) < 0
  end)
end

--- The entries that read unknowns later in lexicographic order.
---@return Operator
function methods:upper()
  return self:select(function(entry)
    return operator.order(entry) > 0
  end)
end

---@return Operator
function methods:diagonal()
  return self:select(function(entry)
    return operator.order(entry) == 0
  end)
end

--- The diagonal that point smoothers divide by. Where a system has none, as for a pressure, it is the
--- diagonal of the Schur complement, -sum of K[i][j] K[j][i] / K[j][j], taken within one time step.
---@return Operator
function methods:pivots()
  local diagonal, origin = self:diagonal(), operator.ORIGIN
  local missing = #diagonal.entries < list.volume(self.period) * #self.rows.unknowns
  if not missing or #self.rows.unknowns == 1 then
    return diagonal
  end
  return diagonal
    + operator.build(self.rows, self.rows, self.period, function(add)
      for _, entry in ipairs(self.entries) do
        local there, offset = operator.shifted(entry.cell, entry.offset), entry.offset
        local pivot = operator.weight(self, there, entry.column, entry.column, origin)
        if
          poly.is_zero(operator.weight(self, entry.cell, entry.row, entry.row, origin)) and not poly.is_zero(pivot)
        then
          local back = operator.weight(self, there, entry.column, entry.row, { -offset[1], -offset[2], -offset[3] })
          local step = symbols.one_step
          add(entry.cell, entry.row, entry.row, origin, -symbols.b * step(entry.weight) * step(back) / step(pivot))
        end
      end
    end)
end

---@param cells Space
---@param names string|string[]
---@return table<integer, boolean>
local function chosen(cells, names)
  local set = {}
  for _, name in ipairs(type(names) == "table" and names or { names }) do
    set[space.index(cells, name)] = true
  end
  return set
end

--- The blocks between the named unknowns, with zeros elsewhere.
---@param rows string|string[]
---@param columns string|string[]? the same as `rows` by default
---@return Operator
function methods:block(rows, columns)
  local in_rows, in_columns = chosen(self.rows, rows), chosen(self.columns, columns or rows)
  return self:select(function(entry)
    return in_rows[entry.row] and in_columns[entry.column]
  end)
end

---@return Operator
function methods:adjoint()
  return operator.adjoint(self)
end

local Operator = operator.metatable
Operator.__index = methods

--- Both operands as operators; a stencil takes the unknowns of the other one.
---@param left any
---@param right any
---@return Operator, Operator
local function operands(left, right)
  return operator.is(left) and left or bind.square(left, right.rows, "the left operand"),
    operator.is(right) and right or bind.square(right, left.columns, "the right operand")
end

---@param left any
---@param right any
---@return Operator
function Operator.__add(left, right)
  left, right = operands(left, right)
  if not (space.same(left.rows, right.rows) and space.same(left.columns, right.columns)) then
    fail.here("cannot add operators on different unknowns")
  end
  return operator.add(left, right)
end

Operator.__sub = getmetatable(stencil.identity).__sub

---@param op Operator
---@return Operator
function Operator.__unm(op)
  return op * -1
end

---@param left any
---@param right any
---@return Operator
function Operator.__mul(left, right)
  if poly.is_scalar(left) then
    return operator.scale(right, poly.of(left))
  elseif poly.is_scalar(right) then
    return operator.scale(left, poly.of(right))
  end
  left, right = operands(left, right)
  if not space.same(left.columns, right.rows) then
    fail.here("cannot multiply operators on different unknowns")
  end
  return operator.compose(left, right)
end

---@param left any
---@param right any
---@return Operator
function Operator.__div(left, right)
  if not poly.is_scalar(right) then
    fail.here("cannot divide by an operator; a smoother's step takes inverse(M)")
  end
  return left * poly.invert(poly.of(right))
end

return methods
