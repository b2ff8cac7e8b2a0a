-- The two transfers below a grid: their defaults, their scale, and warnings about them.
-- A restriction leaves here as an average: its weights sum to 1.
local embedding = require("forms.embedding")
local fail = require("base.fail")
local lagrange = require("stencils.lagrange")
local list = require("base.list")
local notes = require("base.notes")
local number = require("exact.number")
local operator = require("operators.operator")
local poly = require("exact.poly")
local source = require("1_load.source")
local space = require("operators.space")
local transfer = require("3_method.transfer")

local transfer_pair = {}

--- The weights that a coarse unknown of each field gathers, on average; nil where that is symbolic.
---@param restriction Operator
---@return table<string, Number>?
local function field_sums(restriction)
  local sums, constants, fields = {}, {}, space.fields(restriction.rows)
  for _, entry in ipairs(restriction.entries) do
    local name = restriction.rows.unknowns[entry.row].field
    sums[name] = (sums[name] or poly.zero) + entry.weight
  end
  for _, field in ipairs(fields) do
    constants[field.name] =
      poly.constant((sums[field.name] or poly.zero) / (list.volume(restriction.period) * #field.indices))
    if not constants[field.name] then
      return nil
    end
  end
  return constants
end

--- Turns the plain transpose of an interpolation, whose weights sum to the coarsening ratio, into an average. Where
--- the coarse cell has fewer unknowns, each gathers so many times more.
---@param restriction Operator
---@param step Step
---@return Operator
local function as_average(restriction, step)
  local ratio, sums = list.volume(step.factors), field_sums(restriction)
  if not sums then
    notes.warn(fail.place(), "the restriction's weights have a symbolic sum, and are used as written")
    return restriction
  end
  local fine, coarse = space.fields(step.fine), space.fields(step.coarse)
  return operator.diagonal(step.coarse, operator.UNIT, function(_, row)
    local name = step.coarse.unknowns[row].field
    local sum = number.mul(sums[name], number.fraction(#coarse[name].indices, #(fine[name] or coarse[name]).indices))
    if number.same(sum, ratio) then
      return poly.one / ratio
    elseif not number.same(sum, 1) then
      notes.warn(
        fail.place(),
        "the restriction's weights sum to %s, neither to 1 nor to the coarsening ratio %d; they are used as written",
        number.text(sum),
        ratio
      )
    end
    return poly.one
  end) * restriction
end

--- Notes a fine unknown that does not get 1 when all coarse ones are 1. Slopes and bubbles take no part.
---@param prolongation Operator
---@param step Step
---@param derived boolean it is the adjoint of the restriction
local function check_constants(prolongation, step, derived)
  local period, sums, factors = operator.common_period(prolongation.period, step.factors), {}, step.factors
  local add = list.memoized(poly.add)
  operator.each(prolongation, period, function(entry, cell)
    local offset = entry.offset
    if
      (cell[1] + offset[1]) % factors[1] + (cell[2] + offset[2]) % factors[2] + (cell[3] + offset[3]) % factors[3] == 0
      and not step.coarse.unknowns[entry.column].is_auxiliary
    then
      local key = list.flatten(cell, period) * #step.fine.unknowns + entry.row
      sums[key] = add(sums[key] or poly.zero, entry.weight)
    end
  end)
  for index, sampler in ipairs(step.samplers) do
    for key = 1, list.volume(period) * #step.fine.unknowns do
      local sum = sums[key] or poly.zero
      local re, im = sampler(sum)
      local is_value = not step.fine.unknowns[(key - 1) % #step.fine.unknowns + 1].is_auxiliary
      if is_value and math.abs(re - 1) + math.abs(im) > 1e-9 then
        return notes.warn(
          fail.place(),
          "the interpolation does not reproduce constants%s: with coarsening by %s, "
            .. "a fine point gets %s in place of 1%s",
          index > 1 and " once a parameter leaves its default" or "",
          table.concat(step.factors, "x", 1, step.fine.dim),
          poly.constant(sum) and number.text(poly.constant(sum)) or ("%.4g"):format(re),
          derived and "; it is the restriction's adjoint, so name one of its own, as with --prolongation linear"
            or list.volume(prolongation.period) > 1 and "; a transfer's period counts fine cells"
            or ""
        )
      end
    end
  end
end

--- A field with several unknowns in a cell is an element, and has an interpolation of its own.
---@param step Step
---@return any
local function default_prolongation(step)
  local fields = #space.fields(step.fine)
  if step.fine.mesh and step.coarse.mesh then
    return embedding.prolongation(step.fine, step.coarse, step.factors)
  elseif fields == math.max(#step.fine.unknowns, #step.coarse.unknowns) then
    return source.bundled_transfer("linear")
  end
  local natural = lagrange.natural(step.fine, step.coarse, step.factors)
  notes.say(
    fail.place(),
    "no transfer is named, so %s; to choose, give the file a 'prolongation'",
    natural and "the Lagrange element's own interpolation is used, not the multilinear one"
      or "each unknown of the element is interpolated multilinearly by itself"
  )
  return natural or source.bundled_transfer("linear")
end

--- Either transfer defaults to the adjoint of the other.
---@param given { restriction: any, prolongation: any }
---@param places { restriction: string?, prolongation: string?, default: string }
---@param step Step
---@return Operator restriction, Operator prolongation, Operator? written the restriction, before it was an average
function transfer_pair.read(given, places, step)
  local ratio, named = list.volume(step.factors), given.prolongation or given.restriction
  local place = given.prolongation and places.prolongation or named and places.restriction or places.default
  step.is_default = not named
  local written = given.restriction
    and fail.within(places.restriction, transfer.read, given.restriction, step, "restriction")
  local restriction = written and fail.within(places.restriction, as_average, written, step)
  local prolongation = (given.prolongation or not named)
      and fail.within(place, function()
        return operator.transpose(transfer.read(given.prolongation or default_prolongation(step), step, "prolongation"))
      end)
    or operator.adjoint(restriction) * ratio
  local mapped = list.find(step.fine.fields or {}, function(field)
    return field.family.mapping -- its unknowns are not values, so all 1 is no constant
  end)
  if not (mapped or operator.is_large(prolongation)) then
    fail.within(place, check_constants, prolongation, step, named and not given.prolongation)
  end
  return restriction or operator.adjoint(prolongation) / ratio, prolongation, written
end

--- The number by which a restriction was multiplied; nil if it is as written, and false if rows differ in that.
---@param written Operator
---@param used Operator
---@return string|false|nil
function transfer_pair.rescaling(written, used)
  local first = written.entries[1]
  if not first or operator.same(written, used) then
    return nil
  end
  local own = operator.weight(used, first.cell, first.row, first.column, first.offset)
  local factor = #poly.terms(first.weight) == 1 and poly.constant(own / first.weight)
  return factor and operator.same(written * poly.term(factor), used) and number.text(factor) or false
end

--- Whether each row of a restriction sums to 1.
---@param restriction Operator
---@return boolean
function transfer_pair.keeps_constants(restriction)
  local sums = {}
  for _, entry in ipairs(restriction.entries) do
    local key = list.flatten(entry.cell, restriction.period) * #restriction.rows.unknowns + entry.row
    sums[key] = (sums[key] or poly.zero) + entry.weight
  end
  return list.all(list.keys(sums), function(key)
    return poly.same(sums[key], poly.one)
  end)
end

return transfer_pair
