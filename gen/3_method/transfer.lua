-- A restriction or a prolongation as a file writes it -> an operator on the fine cells, of which only the coarse cells'
-- rows count. Both come out in the shape of a restriction, with the weights as written.
local arithmetic = require("operators.arithmetic")
local bind = require("stencils.bind")
local blocks = require("stencils.blocks")
local fail = require("base.fail")
local inverses = require("stencils.inverses")
local list = require("base.list")
local notes = require("base.notes")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")
local stencil = require("stencils.stencil")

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
---@field is_default boolean? the file names no transfer
---@field label string? which part of the transfer this is, for a message
---@field samplers Sampler[] at the defaults of the parameters, and off them

--- Where a coarse unknown lies, in fine cells.
---@param step Step
---@param index integer
---@return number[]
local function origin_of(step, index)
  return list.axes(function(axis)
    return (step.coarse.unknowns[index] or step.fine.unknowns[index]).position[axis] * step.factors[axis]
  end)
end

--- What a function gives for one of the fine unknowns; any other value is itself.
---@param value any
---@param step Step
---@param kind string
---@param index integer
---@return any
local function called(value, step, kind, index)
  local origin, dim = origin_of(step, index), step.fine.dim
  local stagger = list.axes(function(axis)
    return (step.fine.unknowns[index].position[axis] - origin[axis]) % 1
  end)
  return inverses.collapsed(type(value) == "function" and value({
    dim = dim,
    kind = kind,
    coarsen = { table.unpack(step.factors, 1, dim) },
    stagger = { table.unpack(stagger, 1, dim) },
  }) or value)
end

--- Each field's fine and coarse unknowns.
---@param step Step
---@param kind string
---@return { name: string, rows: integer[], columns: integer[] }[]
local function paired_fields(step, kind)
  local fields, coarse_fields = space.fields(step.fine), space.fields(step.coarse)
  if #fields ~= #coarse_fields then
    fail.here("the %s does not connect the unknowns of the fine and the coarse grid; write it as blocks", kind)
  end
  return list.map(fields, function(field, index)
    return {
      name = field.name,
      rows = (coarse_fields[field.name] or coarse_fields[index]).indices,
      columns = field.indices,
    }
  end)
end

--- The transfer that treats some groups of unknowns each by itself.
---@param groups { rows: integer[], columns: integer[], value: any }[]
---@param step Step
---@param kind string
---@return Operator
local function by_groups(groups, step, kind)
  for _, group in ipairs(groups) do
    local own = {
      fine = space.part(step.fine, group.columns),
      coarse = space.part(step.coarse, group.rows),
      factors = step.factors,
    }
    own.label = #groups > 1 and group.name or step.label
    group.operator = transfer.read(group.value, own, kind)
  end
  return operator.placed(step.coarse, step.fine, groups)
end

--- A table by the names of unknowns, of fields or of vectors.
---@param value table
---@param step Step
---@param kind string
---@return Operator
local function read_named(value, step, kind)
  if value[1] ~= nil then
    fail.here("the %s must be a stencil; write stencil { ... }", kind)
  end
  local groups, covered = {}, {}
  for _, name in ipairs(list.keys(value)) do
    local columns = space.indices(step.fine, name)
    local rows = #step.coarse.unknowns == #step.fine.unknowns and columns or space.indices(step.coarse, name)
    groups[#groups + 1] = { name = name, rows = rows, columns = columns, value = value[name] }
    for _, index in ipairs(columns) do
      covered[index] = not covered[index]
        or fail.here("the %s has two entries for '%s'", kind, step.fine.unknowns[index].name)
    end
  end
  for index, unknown in ipairs(step.fine.unknowns) do
    if not covered[index] then
      fail.here("the %s has no entry for the unknown '%s'", kind, unknown.name)
    end
  end
  return by_groups(groups, step, kind)
end

--- A prolongation has a row of blocks for each fine unknown, and a restriction one for each coarse unknown.
---@param value Blocks
---@param step Step
---@param kind string
---@return Operator
local function read_blocks(value, step, kind)
  local matrix, parts = kind == "prolongation" and blocks.transposed(value) or value, {}
  local rows, columns = space.groups(#matrix.rows, step.coarse), space.groups(#matrix.rows[1], step.fine)
  if not (rows and columns) then
    local counts = { #step.coarse.unknowns, #step.fine.unknowns }
    counts = kind == "prolongation" and list.reversed(counts) or counts
    fail.at(
      value.place,
      "the %s has %d rows of %d blocks, but needs %d rows of %d",
      kind,
      #value.rows,
      #value.rows[1],
      counts[1],
      counts[2]
    )
  end
  for i, row in ipairs(matrix.rows) do
    for j, block in ipairs(row) do
      local name = ("block (%d, %d)"):format(table.unpack(kind == "prolongation" and { j, i } or { i, j }))
      parts[#parts + 1] = block and { name = name, rows = rows[i], columns = columns[j], value = block } or nil
    end
  end
  return by_groups(parts, step, kind)
end

--- In a product, the factors before a prolongation and those after a restriction act on the fine grid.
---@param made Recipe
---@param step Step
---@param kind string
---@return Operator
local function read_recipe(made, step, kind)
  local left, right = made.left, made.right
  if made.event == "adjoint" then
    return operator.map(
      transfer.read(left, step, kind == "restriction" and "prolongation" or "restriction"),
      poly.conjugate
    )
  elseif made.event == "add" then
    return operator.add(transfer.read(left, step, kind), transfer.read(right, step, kind))
  elseif poly.is_scalar(left) or poly.is_scalar(right) then
    return operator.scale(
      transfer.read(poly.is_scalar(left) and right or left, step, kind),
      poly.of(poly.is_scalar(left) and left or right)
    )
  end
  local what = ("the factor %s the %s"):format(kind == "restriction" and "after" or "before", kind)
  local fine = operator.square(kind == "restriction" and right or left, step.fine, what)
  return operator.compose(
    transfer.read(kind == "restriction" and left or right, step, kind),
    kind == "restriction" and fine or operator.transpose(fine)
  )
end

---@param value any a stencil, blocks, an operator, a function that gives one, a product of these, or a table by name
---@param step Step
---@param kind "restriction"|"prolongation"
---@return Operator
function transfer.read(value, step, kind)
  if list.is_plain(value) then
    return read_named(value, step, kind)
  end
  local given, count = called(value, step, kind, 1), #step.fine.unknowns
  if arithmetic.recipe(given) then
    return read_recipe(arithmetic.recipe(given), step, kind)
  elseif blocks.is(given) then
    return read_blocks(given, step, kind)
  elseif operator.is(given) then
    local op = kind == "prolongation" and operator.transpose(given) or given
    if space.same(op.rows, step.coarse) and space.same(op.columns, step.fine) then
      return operator.between(op, step.coarse, step.fine)
    end
    local fields = paired_fields(step, kind)
    for _, field in ipairs(fields) do
      field.value = #fields > 1 and given
        or fail.here("the %s does not connect the unknowns of the fine and the coarse grid", kind)
    end
    return by_groups(fields, step, kind)
  elseif not stencil.is(given) then
    fail.here("the %s must be a stencil, blocks, or a function that returns one", kind)
  elseif #step.coarse.unknowns ~= count then
    fail.here(
      "the coarse grid has other unknowns, so the %s must be blocks, or an operator such as lagrange gives",
      kind
    )
  end
  local element = list.find(space.fields(step.fine), function(field)
    return #field.indices > 1
  end)
  if element and not step.is_default then
    notes.warn(
      fail.place(),
      "the %s is a stencil, so it joins each of the %d unknowns of '%s' to the same one in other cells, and not to "
        .. "its neighbouring nodes; leave it out for the element's own interpolation, or write it as blocks",
      kind,
      #element.indices,
      element.name
    )
  end
  return bind.blocks(
    step.coarse,
    step.fine,
    list.map(step.fine.unknowns, function(unknown, index)
      local name = count > 1 and unknown.name or step.label
      local own = index == 1 and given or called(value, step, kind, index)
      return {
        stencil = stencil.is(own) and own or fail.here("the %s must be a stencil for all unknowns or for none", kind),
        row = index,
        column = index,
        origin = origin_of(step, index),
        what = name and ("the %s of '%s'"):format(kind, name) or "the " .. kind,
      }
    end)
  )
end

return transfer
