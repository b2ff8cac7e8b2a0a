-- Finds the power of the mesh width that a discretization's rows carry: h^d for elements, 1 for differences.
local fail = require("fail")
local list = require("list")
local monomial = require("exact.monomial")
local number = require("exact.number")
local operator = require("model.operator")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local scaling = {}

local HIGHEST_MOMENT = 8

---@param op Operator
---@return boolean
function scaling.uses_axis_widths(op)
  return operator.uses(op, function(atom)
    return atom.kind == "width" and atom.name ~= "h"
  end)
end

--- The sums of weight * distance^powers between each pair of fields, by monomial; those that vanish are left out.
---@param op Operator
---@param powers integer[]
---@return { field: string, monomial: Monomial, sum: number, size: number }[]
function scaling.moments(op, powers)
  local sums = {}
  for _, entry in ipairs(op.entries) do
    local row, column, lever = op.rows.unknowns[entry.row], op.columns.unknowns[entry.column], 1
    for axis = 1, 3 do
      lever = lever * (entry.offset[axis] + column.position[axis] - row.position[axis]) ^ powers[axis]
    end
    for m, factor in pairs(entry.weight.terms) do
      local key, term = row.field .. "\n" .. column.field .. "\n" .. m.key, number.float(factor) * lever
      local moment = sums[key] or { field = row.field, monomial = m, sum = 0, size = 0 }
      sums[key], moment.sum, moment.size = moment, moment.sum + term, moment.size + math.abs(term)
    end
  end
  local moments = {}
  for _, key in ipairs(list.keys(sums)) do
    moments[#moments + 1] = math.abs(sums[key].sum) > 1e-11 * sums[key].size and sums[key] or nil
  end
  return moments
end

--- For each field's equations, the widths in the lowest moment that does not vanish.
---@param op Operator
---@param widths Poly[] the mesh width along each axis
---@return table<string, Monomial>
local function row_factors(op, widths)
  local dim, factors, fields = op.rows.dim, {}, {}
  for _, entry in ipairs(op.entries) do
    fields[op.rows.unknowns[entry.row].field] = true
  end
  for order = 0, HIGHEST_MOMENT do
    for _, powers in ipairs(list.box({ order + 1, dim > 1 and order + 1 or 1, dim > 2 and order + 1 or 1 })) do
      if powers[1] + powers[2] + powers[3] == order then
        local lever = next((widths[1] ^ powers[1] * widths[2] ^ powers[2] * widths[3] ^ powers[3]).terms)
        for _, moment in ipairs(scaling.moments(op, powers)) do
          local factor, known = monomial.mul(monomial.split(moment.monomial, "width"), lever), factors[moment.field]
          if
            fields[moment.field] and (not known or monomial.degree(factor, "width") < monomial.degree(known, "width"))
          then
            factors[moment.field] = factor
          end
        end
      end
    end
    for field in pairs(factors) do
      fields[field] = nil
    end
    if next(fields) == nil then
      break
    end
  end
  return factors
end

--- The factor that all rows of an operator share.
---@param op Operator
---@param widths Poly[]
---@param what string
---@return Monomial?
local function common_factor(op, widths, what)
  local factors, common, first = row_factors(op, widths), nil, nil
  for _, field in ipairs(list.keys(factors)) do
    common, first = common or factors[field], first or field
    local p, q = monomial.degree(common, "width"), monomial.degree(factors[field], "width")
    if p ~= q then
      fail.here(
        "in the %s the rows of '%s' carry h^%d and those of '%s' carry h^%d; scale them alike, "
          .. "or say which is meant with 'scale = h^%d'",
        what,
        first,
        p,
        field,
        q,
        p
      )
    end
  end
  return common
end

--- The rows' factor, from the mass if there is one, and checked against the stiffness.
---@param mass Operator?
---@param stiffness Operator
---@return Poly
function scaling.find(mass, stiffness)
  local by_axis = scaling.uses_axis_widths(stiffness) or mass and scaling.uses_axis_widths(mass)
  local widths = by_axis and symbols.widths or { symbols.h, symbols.h, symbols.h }
  local of_mass, of_stiffness =
    mass and common_factor(mass, widths, "mass"), common_factor(stiffness, widths, "stiffness")
  if of_mass and of_stiffness then
    local p, q = monomial.degree(of_mass, "width"), monomial.degree(of_stiffness, "width")
    if p ~= q then
      fail.here(
        "the rows of the mass carry h^%d, but those of the stiffness carry h^%d; correct the power of h "
          .. "in one of them, or weights that are rounded, or say which is meant with 'scale = h^%d'",
        p,
        q,
        p
      )
    end
  end
  return poly.term(1, of_mass or of_stiffness or fail.here("cannot tell the rows' power of h; give 'scale = h^q'"))
end

--- Reads `scale = h^q`.
---@param value any
---@return Poly
function scaling.read(value)
  local terms = poly.is_scalar(value) and poly.terms(poly.of(value)) or {}
  if #terms ~= 1 or select(2, monomial.split(terms[1].monomial, "width")) ~= monomial.one then
    fail.here("scale must be a power of the mesh widths, such as h^2, hx * hy or 1")
  end
  return poly.term(1, terms[1].monomial)
end

return scaling
