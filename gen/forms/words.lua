-- The words that a file writes a weak form in.
local coefficient = require("forms.coefficient")
local expression = require("forms.expression")
local fail = require("base.fail")
local field = require("forms.field")
local list = require("base.list")
local mesh = require("elements.mesh")
local poly = require("exact.poly")

local words = {}

local Mesh = { __name = "mesh", methods = {} }

for name, maker in pairs(mesh.makers) do
  words[name] = function(vectors)
    return setmetatable(maker(vectors), Mesh)
  end
end

--- mesh:field(name, family, degree, ...) gives the trial and the test function.
---@param self any
---@param ... any
---@return Expression, Expression
function Mesh.methods.field(self, ...)
  if getmetatable(self) ~= Mesh then
    fail.here('field is a method, so it takes a colon: mesh:field("u", "lagrange", 1)')
  end
  return expression.of_field(field.new(self, ...))
end

words.dx, words.dS = expression.measure("dx"), expression.measure("dS")

words.normal = expression.new({ 3 }, { has = {}, flexible = true }, function(sum, axis)
  expression.accumulate(sum, { weight = coefficient.normal[axis] })
end)
words.normal.is_normal = true

--- A vector of coefficients or expressions; a list of lists is a matrix.
---@param items any
---@return Expression
function words.vector(items)
  if not list.is_plain(items) or #items == 0 or #items > 9 then
    fail.here("vector takes a list of components, such as vector { 1, 0 }")
  end
  local all, holder = {}, poly.zero
  for index, item in ipairs(items) do
    all[index] = list.is_plain(item) and words.vector(item) or expression.of(item)
    holder = select(3, expression.pair(holder, all[index])) == all[index].mesh and all[index] or holder
    if table.concat(all[index].shape, " ") ~= table.concat(all[1].shape, " ") then
      fail.here("the components of a vector must have one shape")
    end
  end
  local size = #all[1].sums
  return expression.new(
    list.extend({ #all }, all[1].shape),
    { has = expression.common(all), mesh = holder.mesh },
    function(sum, index)
      expression.add_to(sum, all[(index - 1) // size + 1].sums[(index - 1) % size + 1])
    end
  )
end

--- The derivatives along the axes of space, as a new last index.
---@param value any
---@return Expression
function words.grad(value)
  local e = expression.of(value)
  if e.has.test == e.has.trial or e.has.measure then
    fail.here("a derivative needs a trial or a test function, or a multiple of one")
  end
  local dim, kind = e.mesh.dim, e.has.test and "test" or "trial"
  return expression.new(list.extend(list.extend({}, e.shape), { dim }), e, function(sum, index)
    for _, term in ipairs(list.values(e.sums[(index - 1) // dim + 1])) do
      for axis = 1, dim do
        local slot = term[kind]
        local orders = { table.unpack(slot.orders) }
        orders[axis] = orders[axis] < 9 and orders[axis] + 1
          or fail.here("a form has at most 9 derivatives along an axis")
        local derived = { [kind] = field.slot(slot.field, slot.index, orders, slot.side), weight = term.weight }
        expression.accumulate(sum, derived, e.mesh.inverse[axis][(index - 1) % dim + 1])
      end
    end
  end)
end

---@param value any
---@param word string
---@return Expression
local function square(value, word)
  local e = expression.of(value)
  return #e.shape == 2 and e.shape[1] == e.shape[2] and e
    or fail.here("%s needs a square matrix, not %s", word, expression.describe(e))
end

--- Of a matrix, it is taken row by row.
---@param value any
---@return Expression
function words.div(value)
  local e = expression.of(value)
  local slopes = words.grad(e)
  local dim = e.mesh.dim
  if e.shape[#e.shape] ~= dim then
    fail.here("div needs a vector of length %d, not %s", dim, expression.describe(e))
  end
  return expression.new({ table.unpack(e.shape, 1, #e.shape - 1) }, e, function(sum, index)
    for k = 1, dim do
      expression.add_to(sum, slopes.sums[((index - 1) * dim + k - 1) * dim + k])
    end
  end)
end

--- In 2D it makes a scalar of a vector, and the turned gradient of a scalar.
---@param value any
---@return Expression
function words.curl(value)
  local e, item = expression.of(value), expression.item
  local slopes = words.grad(e)
  ---@param i integer
  ---@param j integer
  ---@return Expression
  local function turn(i, j)
    return item(item(slopes, j), i) - item(item(slopes, i), j)
  end
  local case = e.mesh.dim .. ":" .. table.concat(e.shape, " ")
  return case == "2:" and words.vector({ item(slopes, 2), -item(slopes, 1) })
    or case == "2:2" and turn(1, 2)
    or case == "3:3" and words.vector({ turn(2, 3), turn(3, 1), turn(1, 2) })
    or fail.here("there is no curl of %s in %dD", expression.describe(e), e.mesh.dim)
end

---@param value any
---@return Expression
function words.sym(value)
  local e = square(value, "sym")
  local n = e.shape[1]
  return expression.new(e.shape, e, function(sum, index)
    expression.add_to(sum, e.sums[index], poly.of(0.5))
    expression.add_to(sum, e.sums[(index - 1) % n * n + (index - 1) // n + 1], poly.of(0.5))
  end)
end

---@param value any
---@return Expression|Poly
function words.tr(value)
  local e = square(value, "tr")
  return expression.lowered(expression.new({}, e, function(sum)
    for index = 1, #e.sums, e.shape[1] + 1 do
      expression.add_to(sum, e.sums[index])
    end
  end))
end

---@param left any
---@param right any
---@return Expression|Poly
function words.dot(left, right)
  local a, b = expression.pair(left, right)
  return expression.contract(a, b, "dot")
end

---@param left any
---@param right any
---@return Expression|Poly
function words.inner(left, right)
  local a, b = expression.pair(left, right)
  if table.concat(a.shape, " ") ~= table.concat(b.shape, " ") then
    fail.here("inner of %s and %s: the shapes do not match", expression.describe(a), expression.describe(b))
  end
  return expression.product(a, b, {}, function(_, multiply)
    for index = 1, #a.sums do
      multiply(index, index)
    end
  end)
end

---@param left any
---@param right any
---@return Expression|Poly
function words.outer(left, right)
  local a, b = expression.pair(left, right)
  return expression.product(a, b, list.extend(list.extend({}, a.shape), b.shape), function(index, multiply)
    multiply((index - 1) // #b.sums + 1, (index - 1) % #b.sums + 1)
  end)
end

--- With the normal as its second argument, the jump of a scalar is a vector, and that of a vector a scalar.
---@param value any
---@param normal any
---@return Expression|Poly
function words.jump(value, normal)
  local difference = expression.on_side(value, "+") - expression.on_side(value, "-")
  return normal == nil and difference
    or #expression.of(value).shape == 0 and difference * normal
    or words.dot(difference, normal)
end

---@param value any
---@return Expression|Poly
function words.avg(value)
  return (expression.on_side(value, "+") + expression.on_side(value, "-")) / 2
end

return words
