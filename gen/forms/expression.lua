-- The values in a weak form: scalars, vectors and matrices whose entries are sums of terms. A term is a coefficient
-- times at most one slot of a test function, one of a trial function, and a measure.
local arithmetic = require("operators.arithmetic")
local assembly = require("forms.assembly")
local coefficient = require("forms.coefficient")
local condition = require("operators.condition")
local fail = require("base.fail")
local field = require("forms.field")
local list = require("base.list")
local mesh = require("elements.mesh")
local poly = require("exact.poly")

local expression = {}

---@class FormTerm
---@field test Slot?
---@field trial Slot?
---@field measure string? dx, dS, ds, or ds with the number of one side
---@field weight Poly

---@alias Sum table<string, FormTerm>

---@class Expression
---@field shape integer[] {} for a scalar
---@field sums Sum[] in row order
---@field has { test: boolean?, trial: boolean?, measure: boolean? } what each term holds
---@field mesh Mesh?
---@field flexible boolean? a multiple of the normal, whose length follows from what it meets
---@field is_normal boolean? the normal itself
---@field takes_side boolean? ds itself
---@field place string?
local Expression = arithmetic.type("form", "the form is not bilinear: it can only be divided by a coefficient")
Expression.bind, Expression.methods = assembly.operator, nil

local KINDS = { "test", "trial", "measure" }
local NAMES = { test = "a test function", trial = "a trial function", measure = "dx, dS or ds" }

---@param value any
---@return boolean
function expression.is(value)
  return getmetatable(value) == Expression
end

--- Adds a term, times a factor, to a sum.
---@param sum Sum
---@param term FormTerm
---@param factor Poly?
function expression.accumulate(sum, term, factor)
  local key = ("%s|%s|%s"):format(
    term.measure or "",
    term.test and term.test.key or "",
    term.trial and term.trial.key or ""
  )
  local weight = (sum[key] and sum[key].weight or poly.zero) + (factor and factor * term.weight or term.weight)
  sum[key] = not poly.is_zero(weight)
      and { test = term.test, trial = term.trial, measure = term.measure, weight = weight }
    or nil
end

--- An expression of some shape, whose entry at the indices from 1 is what `fill` adds to a sum.
---@param shape integer[]
---@param like { has: table, mesh: Mesh?, flexible: boolean? }
---@param fill fun(sum: Sum, index: integer)
---@return Expression
function expression.new(shape, like, fill)
  local sums, count = {}, 1
  for _, length in ipairs(shape) do
    count = count * length
  end
  for index = 1, count do
    sums[index] = {}
    fill(sums[index], index)
  end
  local self = { shape = shape, sums = sums, has = like.has, mesh = like.mesh, place = fail.place() }
  self.flexible = like.flexible and #shape == 1 and shape[1] == 3 and not like.mesh or nil
  return setmetatable(self, Expression)
end

---@param name string
---@return Expression
function expression.measure(name)
  local self = expression.new({}, { has = { measure = true } }, function(sum)
    expression.accumulate(sum, { measure = name, weight = poly.one })
  end)
  self.takes_side = name == "ds"
  return self
end

---@param of Field
---@return Expression trial, Expression test
function expression.of_field(of)
  local mapping, dim = field.mapping(of), of.mesh.dim
  return table.unpack(list.map({ "trial", "test" }, function(kind)
    local own = expression.new(
      { of.is_vector and dim or nil },
      { has = { [kind] = true }, mesh = of.mesh },
      function(sum, row)
        for column = 1, of.is_vector and dim or 1 do
          expression.accumulate(sum, { [kind] = field.slot(of, column, { 0, 0, 0 }), weight = mapping(row, column) })
        end
      end
    )
    own.field = of
    return own
  end))
end

--- Adds a multiple of one sum to another.
---@param sum Sum
---@param other Sum
---@param factor Poly?
function expression.add_to(sum, other, factor)
  for _, term in ipairs(list.values(other)) do
    expression.accumulate(sum, term, factor)
  end
end

---@param value any
---@return Expression
function expression.of(value)
  if expression.is(value) then
    return value
  elseif not poly.is_scalar(value) then
    local name = getmetatable(value) and getmetatable(value).__name
    fail.here(
      "a weak form cannot hold %s",
      name and "a " .. name
        or type(value) == "table" and "a plain table; write vector { a, b }"
        or "a " .. type(value) .. " value"
    )
  end
  return expression.new({}, { has = {} }, function(sum)
    expression.accumulate(sum, { weight = poly.of(value) })
  end)
end

--- A scalar that is only a coefficient becomes one, so that abs() and division take it.
---@param e Expression
---@return Expression|Poly
function expression.lowered(e)
  return #e.shape == 0 and not next(e.has) and (e.sums[1]["||"] or { weight = poly.zero }).weight or e
end

---@param e Expression
---@return string
function expression.describe(e)
  return #e.shape == 0 and "a scalar"
    or (#e.shape == 1 and "a vector of length %s" or "a %s tensor"):format(table.concat(e.shape, " x "))
end

--- Two operands on one mesh, with the normal cut to the dimension that the other one shows.
---@param left any
---@param right any
---@return Expression, Expression, Mesh?
function expression.pair(left, right)
  local both = { expression.of(left), expression.of(right) }
  local shared = mesh.shared(both[1].mesh, both[2].mesh)
  for index, e in ipairs(both) do
    local other = both[3 - index]
    local dim = shared and shared.dim or not other.flexible and other.shape[1]
    both[index] = e.flexible
        and dim
        and dim <= 3
        and expression.new({ dim }, { has = e.has }, function(sum, k)
          expression.add_to(sum, e.sums[k])
        end)
      or e
  end
  return both[1], both[2], shared
end

--- A product of two operands: `pick` calls `multiply(i, j, sign)` for each term in an entry of the result.
---@param a Expression
---@param b Expression
---@param shape integer[]
---@param pick fun(index: integer, multiply: fun(i: integer, j: integer, sign: integer?))
---@return Expression|Poly
function expression.product(a, b, shape, pick)
  local has = {}
  for _, kind in ipairs(KINDS) do
    if a.has[kind] and b.has[kind] then
      fail.here("the form is not bilinear: it multiplies two factors that each hold %s", NAMES[kind])
    end
    has[kind] = a.has[kind] or b.has[kind]
  end
  local like = { has = has, mesh = a.mesh or b.mesh, flexible = a.flexible or b.flexible }
  return expression.lowered(expression.new(shape, like, function(sum, index)
    pick(index, function(i, j, sign)
      for _, s in ipairs(list.values(a.sums[i])) do
        for _, t in ipairs(list.values(b.sums[j])) do
          local term = { test = s.test or t.test, trial = s.trial or t.trial, measure = s.measure or t.measure }
          term.weight = s.weight * t.weight * (sign or 1)
          expression.accumulate(sum, term)
        end
      end
    end)
  end))
end

--- Sums over the last index of one operand and the first of the other.
---@param a Expression
---@param b Expression
---@param word string for a message
---@return Expression|Poly
function expression.contract(a, b, word)
  local length = a.shape[#a.shape]
  if length ~= b.shape[1] then
    fail.here("%s of %s and %s: the shapes do not match", word, expression.describe(a), expression.describe(b))
  end
  local shape = list.extend({ table.unpack(a.shape, 1, #a.shape - 1) }, { table.unpack(b.shape, 2) })
  local across = #b.sums // (length or 1)
  return expression.product(a, b, shape, function(index, multiply)
    for k = 1, length or 1 do
      multiply((index - 1) // across * (length or 1) + k, (k - 1) * across + (index - 1) % across + 1)
    end
  end)
end

--- What all terms of a sum of some expressions hold. A zero fits any.
---@param all Expression[]
---@return table
function expression.common(all)
  local has
  for _, e in ipairs(all) do
    local is_zero = not next(e.has) and not list.find(e.sums, function(sum)
      return next(sum)
    end)
    for _, kind in ipairs(has and not is_zero and KINDS or {}) do
      if has[kind] ~= e.has[kind] then
        fail.here(
          kind == "measure" and "one term of the sum lacks its %s; put brackets round all that is integrated"
            or "the form is not bilinear: one term of a sum holds %s and another does not; a right side is not needed",
          NAMES[kind]
        )
      end
    end
    has = has or not is_zero and e.has or nil
  end
  return has or {}
end

---@param left any
---@param right any
---@return Expression|Poly
function Expression.add(left, right)
  local a, b, shared = expression.pair(left, right)
  if table.concat(a.shape, " ") ~= table.concat(b.shape, " ") then
    fail.here("cannot add %s and %s", expression.describe(a), expression.describe(b))
  end
  return expression.new(
    a.shape,
    { has = expression.common({ a, b }), mesh = shared, flexible = a.flexible },
    function(sum, index)
      expression.add_to(sum, a.sums[index])
      expression.add_to(sum, b.sums[index])
    end
  )
end

---@param left any
---@param right any
---@return Expression|Poly
function Expression.multiply(left, right)
  local a, b = expression.pair(left, right)
  if #a.shape == 2 and #b.shape > 0 then
    return expression.contract(a, b, "the product")
  elseif #a.shape > 0 and #b.shape > 0 then
    fail.here("cannot multiply %s by %s with *; use dot or inner", expression.describe(a), expression.describe(b))
  elseif (a.has.measure or b.has.measure) and #a.shape + #b.shape > 0 then
    fail.here("only a scalar can be integrated, not %s; use dot or inner", expression.describe(#a.shape > 0 and a or b))
  end
  return expression.product(a, b, #a.shape > 0 and a.shape or b.shape, function(index, multiply)
    multiply(math.min(index, #a.sums), math.min(index, #b.sums))
  end)
end

function Expression.__pow()
  fail.here("the form is not bilinear: it raises a function to a power; write a product of a trial and a test function")
end

--- u[1]: a component, or a row of a matrix.
---@param e Expression
---@param index any
---@return Expression|Poly
function Expression.item(e, index)
  if math.type(index) ~= "integer" or index < 1 or index > (e.shape[1] or 0) then
    fail.here("%s has no component %s%s", expression.describe(e), index, index == 0 and "; they count from 1" or "")
  end
  return expression.lowered(expression.new({ table.unpack(e.shape, 2) }, e, function(sum, k)
    expression.add_to(sum, e.sums[(index - 1) * (#e.sums // e.shape[1]) + k])
  end))
end

--- A term as one side of a face sees it, without its measure.
---@param term FormTerm
---@param side "+"|"-"
---@return FormTerm
function expression.term_on_side(term, side)
  local own = { weight = coefficient.on_side(term.weight, side) }
  for _, kind in ipairs({ "test", "trial" }) do
    local slot = term[kind]
    own[kind] = slot and field.slot(slot.field, slot.index, slot.orders, slot.side or side)
  end
  return own
end

--- u("+") and u("-"): an expression as one side of a face sees it. The normal points from "+" to "-".
--- ds("top") is the measure of one wall.
---@param value any
---@param side any
---@return Expression|Poly
function Expression.__call(value, side)
  local e = expression.of(value)
  if e.takes_side then
    local _, number = list.find(condition.SIDES, function(name)
      return name == side
    end)
    return number and expression.measure("ds" .. number)
      or fail.here("ds takes the name of a side, not '%s'%s", side, fail.hint(side, condition.SIDES))
  elseif side ~= "+" and side ~= "-" or e.has.measure then
    fail.here(
      e.has.measure and "dx and dS take no argument, and stand outside jump and avg"
        or 'the sides of a face are "+" and "-"'
    )
  end
  return expression.lowered(expression.new(e.shape, e, function(sum, index)
    for _, term in ipairs(list.values(e.sums[index])) do
      expression.accumulate(sum, expression.term_on_side(term, side), e.is_normal and side == "-" and -poly.one or nil)
    end
  end))
end

expression.on_side, expression.item = Expression.__call, Expression.item

return expression
