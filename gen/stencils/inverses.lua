-- Formulas with inverses in them, such as G * inverse(N) * G:adjoint(), and the factors that apply them.
local arithmetic = require("operators.arithmetic")
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")
local stencil = require("stencils.stencil")

local inverses = {}

---@class Factor
---@field operator Operator
---@field inverse boolean

---@class InverseFormula
---@field event "inverse"|"multiply"|"add"
---@field left any
---@field right any
local InverseFormula = arithmetic.type("formula with an inverse")

---@param value any
---@return boolean
function inverses.is(value)
  return getmetatable(value) == InverseFormula
end

--- A diagonal stencil or operator with the reciprocal weights. A zero stays, as for the pressure in a velocity block.
---@param value any
---@return Stencil|Operator
local function reciprocal(value)
  local known = operator.is(value) or stencil.is(value)
  local own = known
    and list.all(value.entries, function(entry)
      return poly.is_zero(entry.weight)
        or entry.row == entry.column and space.same_position(entry.offset, operator.ORIGIN)
    end)
  if not own then
    fail.here(
      "only the inverse of a diagonal operator has weights of its own; keep any other as a factor of the step, as in "
        .. "{ G, inverse(N), G:adjoint() }, or approximate it by inverse(M:diagonal())"
    )
  end
  return stencil.is(value)
      and stencil.map(value, function(weight)
        return poly.is_zero(weight) and weight or poly.invert(weight)
      end)
    or operator.map_entries(value, poly.invert)
end

--- A formula as a stencil or an operator; its inverses must be of diagonal ones.
---@param value any
---@return any
function inverses.collapsed(value)
  if not inverses.is(value) then
    return value
  elseif value.event == "inverse" then
    return reciprocal(inverses.collapsed(value.left))
  end
  local left, right = inverses.collapsed(value.left), inverses.collapsed(value.right)
  return value.event == "add" and left + right or left * right
end

--- What a step solves with.
---@param value any
---@return InverseFormula
function inverses.inverse(value)
  return setmetatable({ event = "inverse", left = inverses.collapsed(value) }, InverseFormula)
end

---@param left any
---@param right any
---@return InverseFormula
function InverseFormula.multiply(left, right)
  return setmetatable({ event = "multiply", left = left, right = right }, InverseFormula)
end

---@param left any
---@param right any
---@return any
function InverseFormula.add(left, right)
  return inverses.is(left)
      and inverses.is(right)
      and setmetatable({ event = "add", left = left, right = right }, InverseFormula)
    or inverses.collapsed(left) + inverses.collapsed(right)
end

for name, has_arguments in
  pairs({ diagonal = false, lower = false, upper = false, block = true, select = true, adjoint = false })
do
  ---@param self InverseFormula
  ---@param first any
  ---@param second any
  ---@return any
  local function method(self, first, second)
    local value = inverses.collapsed(self)
    return (getmetatable(value).methods[name] or fail.here("'%s' needs an operator", name))(value, first, second)
  end
  InverseFormula.methods[name] = has_arguments and method or function(self)
    return method(self)
  end
end

--- The same factors as a list that starts and ends with a product, and has an inverse at each even place.
---@param factors Factor[]
---@param length integer at least
---@return Operator[]
local function alternating(factors, length)
  local result = { operator.identity(factors[1].operator.columns) }
  for _, factor in ipairs(factors) do
    if factor.inverse then
      list.extend(result, { factor.operator, operator.identity(factor.operator.rows) })
    else
      result[#result] = factor.operator * result[#result]
    end
  end
  return list.extend(result, list.repeated(operator.identity(result[#result].rows), length - #result))
end

--- A sum of two products is one product on both their unknowns side by side.
---@param a Factor[]
---@param b Factor[]
---@return Factor[]
local function summed(a, b)
  local first = alternating(a, #alternating(b, 0))
  local second, before, factors = alternating(b, #first), nil, {}
  if not space.same(first[#first].rows, second[#first].rows) then
    fail.here("cannot add formulas that end on different unknowns")
  end
  for index, op in ipairs(first) do
    local after = index % 2 == 0 and before
      or space.joined(index == #first and { op.rows } or { op.rows, second[index].rows })
    before = before or space.joined({ op.columns })
    local parts = list.map({ op, second[index] }, function(part, k)
      return { operator = part, rows = after.parts[k] or after.parts[1], columns = before.parts[k] or before.parts[1] }
    end)
    local whole = operator.placed(index == #first and op.rows or after, index == 1 and op.columns or before, parts)
    factors[index], before = { operator = whole, inverse = index % 2 == 0 }, after
  end
  return factors
end

--- The factors of a formula, an operator or a stencil, in the order in which they act on some unknowns.
---@param value any
---@param reads Space
---@return Factor[]
function inverses.factors(value, reads)
  if not inverses.is(value) or value.event == "inverse" then
    local inverse = inverses.is(value)
    local op = operator.of(inverse and value.left or value, inverse and reads or nil, reads, "a factor of the smoother")
    if not space.same(op.columns, reads) or inverse and not space.same(op.rows, op.columns) then
      fail.here(
        "the factors of a step do not fit together: one takes %d unknowns a cell to %d, and gets %d",
        #op.columns.unknowns,
        #op.rows.unknowns,
        #reads.unknowns
      )
    end
    return { { operator = op, inverse = inverse } }
  elseif value.event == "add" then
    return summed(inverses.factors(value.left, reads), inverses.factors(value.right, reads))
  end
  local scalar = list.find({ value.left, value.right }, poly.is_scalar)
  local factors = inverses.factors(scalar == value.right and value.left or value.right, reads)
  local last = factors[#factors]
  if scalar then
    last.operator = last.inverse and last.operator / scalar or last.operator * scalar
    return factors
  end
  return list.extend(factors, inverses.factors(value.left, last.operator.rows))
end

return inverses
