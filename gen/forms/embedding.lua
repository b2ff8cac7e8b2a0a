-- Functions of one space in the unknowns of another: the natural transfers, and derivatives such as the gradient.
local assembly = require("forms.assembly")
local box = require("elements.box")
local expression = require("forms.expression")
local fail = require("base.fail")
local field = require("forms.field")
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")
local poly = require("exact.poly")
local simplex = require("elements.simplex")

local embedding = {}

--- The block that gives component `index` of a field the values of a slot, times a weight.
---@param target Field
---@param index integer
---@param source Slot
---@param weight Poly
---@param spaces { rows: FormSpace, columns: FormSpace, factors: integer[] }
---@return table
local function block(target, index, source, weight, spaces)
  local slot = field.slot(target, index, operator.ORIGIN)
  return {
    operator = (target.mesh.simplices and simplex or box).interpolation(
      slot.part,
      source,
      spaces.factors,
      weight,
      slot.component
    ),
    rows = spaces.rows.indices[slot.part],
    columns = spaces.columns.indices[source.part],
  }
end

--- Why a coarse field has no natural prolongation to the fine one; nil if it has.
---@param fine Field
---@param coarse Field
---@param factors integer[]
---@return string?
local function mismatch(fine, coarse, factors)
  local relaxed = not fine.family.continuous and not coarse.family.mapping
    or coarse.family_name == "spline" and fine.family_name == "lagrange"
    or coarse.family_name == fine.family_name
    or coarse.family_name == "lagrange" and fine.family.nonconforming
    or coarse.family_name == "raviart-thomas" and fine.family_name == "brezzi-douglas-marini"
  local alike = factors[1] == factors[2] and factors[1] == factors[fine.mesh.dim]
  return not mesh.same(fine.mesh, coarse.mesh) and "it lies on another mesh"
    or fine.is_vector ~= coarse.is_vector and "one is a vector and the other is not"
    or fine.family ~= coarse.family and not relaxed and "it is of another family"
    or coarse.degree > fine.degree and "its degree is higher"
    or fine.mesh.simplices and not alike and "simplices nest only if all axes coarsen alike"
    or nil
end

--- The prolongation that keeps each function, or else interpolates it. Fields pair up by name, or else in order.
---@param fine FormSpace
---@param coarse FormSpace
---@param factors integer[]
---@return Operator
function embedding.prolongation(fine, coarse, factors)
  local parts, spaces = {}, { rows = fine, columns = coarse, factors = factors }
  if #fine.fields ~= #coarse.fields then
    fail.here(
      "the coarse forms have %d fields and the fine ones %d; give a 'prolongation'",
      #coarse.fields,
      #fine.fields
    )
  end
  for rank, target in ipairs(fine.fields) do
    local source = list.find(coarse.fields, function(other)
      return other.name == target.name
    end) or coarse.fields[rank]
    local why, kind = mismatch(target, source, factors), target.family.mapping
    if why then
      fail.here("the coarse space of '%s' does not lie in the fine one: %s; give a 'prolongation'", target.name, why)
    end
    for index = 1, target.is_vector and fine.dim or 1 do -- a mapped component is an integral over a line or an area
      local size = kind == "covariant" and factors[index] or kind and list.volume(factors) / factors[index] or 1
      parts[#parts + 1] = block(target, index, field.slot(source, index, operator.ORIGIN), poly.one / size, spaces)
    end
  end
  return operator.placed(fine, coarse, parts)
end

--- interpolate(grad(phi), u): the operator from the unknowns of one field to those of another.
---@param value any an expression in one trial or test function
---@param into any a trial or test function
---@return Operator
function embedding.interpolate(value, into)
  if not (expression.is(into) and into.field) then
    fail.here(
      "interpolate takes an expression and a function of the field to interpolate in, as in interpolate(grad(p), u)"
    )
  end
  local e, target = expression.pair(value, into), into.field
  if e.has.test == e.has.trial or e.has.measure or table.concat(e.shape, " ") ~= table.concat(into.shape, " ") then
    fail.here("interpolate needs %s that is linear in one function", expression.describe(into))
  end
  local back, parts = field.mapping(target, true), {}
  local spaces = { rows = assembly.space_of_fields({ target }), factors = operator.UNIT }
  for index = 1, #e.sums do
    local sum = {}
    for column, other in ipairs(e.sums) do
      expression.add_to(sum, other, back(index, column))
    end
    for _, term in ipairs(list.values(sum)) do
      local slot = term.test or term.trial
      spaces.columns = spaces.columns or assembly.space_of_fields({ slot.field })
      if not spaces.columns.indices[slot.part] or slot.side then
        fail.here("interpolate needs an expression in one field, without jump or avg")
      end
      parts[#parts + 1] = block(target, index, slot, term.weight, spaces)
    end
  end
  return operator.placed(spaces.rows, spaces.columns or fail.here("the expression is zero"), parts)
end

return embedding
