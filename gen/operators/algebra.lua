-- The arithmetic and the methods of operators: the language in which smoothers are written.
local bind = require("stencils.bind")
local cancellation = require("operators.cancellation")
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")
local operator = require("operators.operator")
local poly = require("exact.poly")
local products = require("operators.products")
local space = require("operators.space")
local stencil = require("stencils.stencil")
local symbols = require("exact.symbols")

---@class Operator
local methods = operator.metatable.methods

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

--- The entries that read unknowns earlier (-1) or later (1) in lexicographic order, or those on the diagonal (0).
---@param op Operator
---@param side integer
---@return Operator
local function triangle(op, side)
  if operator.is_large(op) then
    local part = operator.of_products(op.rows, op.columns, products.triangle(op.products, side, methods.select))
    part.splits = op.splits
    return part
  end
  return op:select(function(entry)
    local order = operator.order(entry)
    return order * side > 0 or order == side
  end)
end

for name, side in pairs({ lower = -1, diagonal = 0, upper = 1 }) do
  methods[name] = function(op)
    return triangle(op, side)
  end
end

--- The diagonal that point smoothers divide by. Where a system has none, as for a pressure, it is the
--- diagonal of the Schur complement, -sum of K[i][j] K[j][i] / K[j][j], taken within one time step.
---@return Operator
function methods:pivots()
  local diagonal, origin = self:diagonal(), operator.ORIGIN
  local missing = #diagonal.entries < list.volume(self.period) * #self.rows.unknowns
  if not missing or #self.rows.unknowns == 1 then
    return diagonal
  elseif self.rows.mesh then
    fail.here("the form is a saddle point, with no diagonal for a point smoother to divide by; use vanka, or vanka-gs")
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
    for _, index in ipairs(space.indices(cells, name)) do
      set[index] = true
    end
  end
  return set
end

--- The blocks between the named unknowns or fields, with zeros elsewhere.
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
  if operator.uses(self, function(atom)
    return atom.key == "a"
  end) then
    notes.say(
      fail.place(),
      "with time steps, the adjoint is taken in space alone, since one in time would not be causal"
    )
  end
  return operator.adjoint(self)
end

local Operator = operator.metatable

--- Whether a value has an arithmetic of its own with operators.
---@param value any
---@return boolean
local function absorbs(value)
  return getmetatable(value) ~= nil and getmetatable(value).absorbs_operators == true
end

---@param left any
---@param right any
---@return Operator
function Operator.__add(left, right)
  if absorbs(right) then
    return getmetatable(right).__add(left, right)
  end
  left, right =
    bind.like(left, operator.is(left) and left or right, "the left operand"),
    bind.like(right, operator.is(left) and left or right, "the right operand")
  if not (space.same(left.rows, right.rows) and space.same(left.columns, right.columns)) then
    fail.here("cannot add operators on different unknowns")
  end
  return operator.add(left, right)
end

Operator.__sub, Operator.__unm, Operator.__div =
  stencil.metatable.__sub, stencil.metatable.__unm, stencil.metatable.__div

---@param left any
---@param right any
---@return Operator
function Operator.__mul(left, right)
  if poly.is_scalar(left) then
    return operator.scale(right, poly.of(left))
  elseif poly.is_scalar(right) then
    return operator.scale(left, poly.of(right))
  elseif absorbs(right) then
    return getmetatable(right).__mul(left, right)
  end
  left = operator.is(left) and left or bind.reading(left, right.rows, "the left operand")
  right = bind.ending(right, left.columns, "the right operand")
  if not space.same(left.columns, right.rows) then
    fail.here("cannot multiply operators on different unknowns")
  end
  return cancellation.product(left, right)
end

return methods
