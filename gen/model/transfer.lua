-- Restriction and prolongation as operators on the fine cells, of which only the coarse cells' rows
-- (or columns) count. A restriction leaves here as an average: its weights sum to 1.
local bind = require("model.bind")
local fail = require("fail")
local list = require("list")
local notes = require("notes")
local number = require("exact.number")
local operator = require("model.operator")
local poly = require("exact.poly")
local space = require("model.space")
local stencil = require("model.stencil")

local transfer = {}

---@class TransferGrid What a transfer given as a function is told.
---@field dim integer
---@field coarsen integer[] the factor along each axis
---@field stagger number[] along each axis, from a coarse point to the next fine one: 0, or 1/2 when they interlace
---@field kind "restriction"|"prolongation"

---@class Step
---@field fine Space
---@field coarse Space
---@field factors integer[]
---@field samplers Sampler[] at the defaults of the parameters, and off them

--- A transfer as written -> the operator from fine to coarse unknowns with the same weights.
---@param value any a stencil, an operator, a function that gives one, or a table of these by unknown
---@param step Step
---@param kind "restriction"|"prolongation"
---@return Operator
local function read(value, step, kind)
  local by_name, parts, dim = type(value) == "table" and not getmetatable(value), {}, step.fine.dim
  if by_name and value[1] ~= nil then
    fail.here("the %s must be a stencil; write stencil { ... }", kind)
  end
  for _, name in ipairs(by_name and list.keys(value) or {}) do
    space.index(step.fine, name)
  end
  for index, unknown in ipairs(step.fine.unknowns) do
    local given = value
    if by_name then
      given = value[unknown.name] or fail.here("the %s has no entry for the unknown '%s'", kind, unknown.name)
    end
    local origin = list.axes(function(axis)
      return (step.coarse.unknowns[index] or unknown).position[axis] * step.factors[axis]
    end)
    if type(given) == "function" then
      local stagger = list.axes(function(axis)
        return (unknown.position[axis] - origin[axis]) % 1
      end)
      given = given({
        dim = dim,
        kind = kind,
        coarsen = { table.unpack(step.factors, 1, dim) },
        stagger = { table.unpack(stagger, 1, dim) },
      })
    end
    if operator.is(given) then
      given = kind == "prolongation" and operator.transpose(given) or operator.scale(given, poly.one)
      if not (space.same(given.rows, step.coarse) and space.same(given.columns, step.fine)) then
        fail.here("the %s does not connect the unknowns of the fine and the coarse grid", kind)
      end
      given.rows, given.columns = step.coarse, step.fine
      return given
    elseif not stencil.is(given) then
      fail.here("the %s must be a stencil, or a function that returns one", kind)
    elseif #step.coarse.unknowns ~= #step.fine.unknowns then
      fail.here("the coarse grid has other unknowns, so the %s must be an operator such as lagrange gives", kind)
    end
    parts[index] = {
      stencil = given,
      row = index,
      column = index,
      origin = origin,
      what = #step.fine.unknowns == 1 and "the " .. kind or ("the %s of '%s'"):format(kind, unknown.name),
    }
  end
  return bind.blocks(step.coarse, step.fine, parts)
end

--- The weights that each coarse unknown gathers, summed; nil where they are symbolic or differ between cells.
---@param restriction Operator
---@return Number[]?
local function row_sums(restriction)
  local sums = {}
  for _, entry in ipairs(restriction.entries) do
    sums[entry.row] = (sums[entry.row] or poly.zero) + entry.weight / list.volume(restriction.period)
  end
  local constants = {}
  for row in ipairs(restriction.rows.unknowns) do
    constants[row] = poly.constant(sums[row] or poly.zero)
    if not constants[row] then
      return nil
    end
  end
  return constants
end

--- Turns the plain transpose of an interpolation, whose weights sum to the coarsening ratio, into an average.
---@param restriction Operator
---@param step Step
---@return Operator
local function as_average(restriction, step)
  local ratio, sums = list.volume(step.factors), row_sums(restriction)
  if not sums then
    notes.warn(fail.place(), "the restriction's weights have a symbolic sum, and are used as written")
    return restriction
  end
  return operator.diagonal(step.coarse, operator.UNIT, function(_, row)
    if number.same(sums[row], ratio) then
      return poly.one / ratio
    elseif not number.same(sums[row], 1) then
      notes.warn(
        fail.place(),
        "the restriction's weights sum to %s, neither to 1 nor to the coarsening ratio %d; "
          .. "they are used as written",
        number.text(sums[row]),
        ratio
      )
    end
    return poly.one
  end) * restriction
end

--- Notes a fine unknown that does not get 1 when all coarse ones are 1.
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
    then
      local key = list.flatten(cell, period) * #step.fine.unknowns + entry.row
      sums[key] = add(sums[key] or poly.zero, entry.weight)
    end
  end)
  for index, sampler in ipairs(step.samplers) do
    for key = 1, list.volume(period) * #step.fine.unknowns do
      local sum = sums[key] or poly.zero
      local re, im = sampler(sum)
      if math.abs(re - 1) + math.abs(im) > 1e-9 then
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

--- Either transfer defaults to the adjoint of the other.
---@param given { restriction: any, prolongation: any } at least one of them
---@param places { restriction: string?, prolongation: string? }
---@param step Step
---@return Operator restriction, Operator prolongation
function transfer.pair(given, places, step)
  local ratio = list.volume(step.factors)
  local restriction = given.restriction
    and fail.within(places.restriction, function()
      return as_average(read(given.restriction, step, "restriction"), step)
    end)
  local prolongation = given.prolongation
      and fail.within(places.prolongation, function()
        return operator.transpose(read(given.prolongation, step, "prolongation"))
      end)
    or operator.adjoint(restriction) * ratio
  fail.within(
    given.prolongation and places.prolongation or places.restriction,
    check_constants,
    prolongation,
    step,
    not given.prolongation
  )
  return restriction or operator.adjoint(prolongation) / ratio, prolongation
end

return transfer
