-- Formulas with inverses in them, such as G * inverse(N) * G:adjoint(), and the factors that apply them.
local bind = require("stencils.bind")
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")
local stencil = require("stencils.stencil")

local chain = {}

---@class Factor
---@field operator Operator
---@field inverse boolean

---@class Chain
---@field event "inverse"|"__mul"|"__add"
---@field left any
---@field right any
local Chain = { __name = "formula with an inverse", absorbs_stencils = true, absorbs_operators = true, methods = {} }

---@param value any
---@return boolean
function chain.is(value)
  return getmetatable(value) == Chain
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
function chain.collapsed(value)
  if not chain.is(value) then
    return value
  elseif value.event == "inverse" then
    return reciprocal(chain.collapsed(value.left))
  end
  local left, right = chain.collapsed(value.left), chain.collapsed(value.right)
  return value.event == "__add" and left + right or left * right
end

--- What a step solves with.
---@param value any
---@return Chain
function chain.inverse(value)
  return setmetatable({ event = "inverse", left = chain.collapsed(value) }, Chain)
end

---@param left any
---@param right any
---@return Chain
function Chain.__mul(left, right)
  return setmetatable({ event = "__mul", left = left, right = right }, Chain)
end

---@param left any
---@param right any
---@return any
function Chain.__add(left, right)
  return chain.is(left) and chain.is(right) and setmetatable({ event = "__add", left = left, right = right }, Chain)
    or chain.collapsed(left) + chain.collapsed(right)
end

Chain.__sub, Chain.__unm, Chain.__div = stencil.metatable.__sub, stencil.metatable.__unm, stencil.metatable.__div

for name, has_arguments in
  pairs({ diagonal = false, lower = false, upper = false, block = true, select = true, adjoint = false })
do
  ---@param self Chain
  ---@param first any
  ---@param second any
  ---@return any
  local function method(self, first, second)
    local value = chain.collapsed(self)
    return (getmetatable(value).methods[name] or fail.here("'%s' needs an operator", name))(value, first, second)
  end
  Chain.methods[name] = has_arguments and method or function(self)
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
function chain.factors(value, reads)
  if not chain.is(value) or value.event == "inverse" then
    local inverse = chain.is(value)
    local op = (inverse and bind.square_or_operator or bind.reading)(
      inverse and value.left or value,
      reads,
      "a factor of the smoother"
    )
    if not space.same(op.columns, reads) or inverse and not space.same(op.rows, op.columns) then
      fail.here(
        "the factors of a step do not fit together: one takes %d unknowns a cell to %d, and gets %d",
        #op.columns.unknowns,
        #op.rows.unknowns,
        #reads.unknowns
      )
    end
    return { { operator = op, inverse = inverse } }
  elseif value.event == "__add" then
    return summed(chain.factors(value.left, reads), chain.factors(value.right, reads))
  end
  local scalar = list.find({ value.left, value.right }, poly.is_scalar)
  local factors = chain.factors(scalar == value.right and value.left or value.right, reads)
  local last = factors[#factors]
  if scalar then
    last.operator = last.inverse and last.operator / scalar or last.operator * scalar
    return factors
  end
  return list.extend(factors, chain.factors(value.left, last.operator.rows))
end

return chain
