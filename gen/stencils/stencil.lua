-- Stencils as a file writes them: weights at offsets from a point, before they are tied to any unknown.
-- An even size puts the offsets at halves, which suits staggered and cell-centred grids.
local arithmetic = require("operators.arithmetic")
local bind = require("stencils.bind")
local coefficient = require("forms.coefficient")
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local operator = require("operators.operator")
local places = require("exact.places")
local poly = require("exact.poly")
local rounding = require("exact.rounding")

local stencil = {}

---@class Stencil
---@field dim integer? nil for multiples of the identity, which fit any dimension
---@field period integer[]
---@field entries { cell: integer[], offset: number[], weight: Poly }[]
---@field place string? where it was written
local Stencil = arithmetic.type("stencil")
Stencil.bind = bind.operator

local ORIGIN, UNIT = operator.ORIGIN, operator.UNIT

---@param dim integer?
---@param entries table[]
---@param period integer[]?
---@param place string?
---@return Stencil
local function new(dim, entries, period, place)
  return setmetatable({ dim = dim, entries = entries, period = period or UNIT, place = place or fail.place() }, Stencil)
end

---@param value any
---@return boolean
function stencil.is(value)
  return getmetatable(value) == Stencil
end

stencil.identity = new(nil, { { cell = ORIGIN, offset = ORIGIN, weight = poly.one } })

--- The length of a list that has no holes and no named fields.
---@param items table
---@param what string
---@return integer
local function length(items, what)
  local count = #list.keys(items)
  if count == 0 then
    fail.here("%s is empty", what)
  end
  for index = 1, count do
    if items[index] == nil then
      fail.here("%s must be a plain list, but item %d is missing or has a name", what, index)
    end
  end
  return count
end

---@param reach number
local function check_reach(reach)
  if math.abs(reach) > limits.radius then
    fail.here("the stencil is %g points wide; the limit is %d", 2 * math.abs(reach) + 1, 2 * limits.radius + 1)
  end
end

--- A stencil of entries whose weights are still as typed.
---@param dim integer
---@param entries table[]
---@return Stencil
local function from_typed(dim, entries)
  local values, offsets = {}, {}
  for index, entry in ipairs(entries) do
    values[index], offsets[index] = entry.weight, entry.offset
  end
  for index, value in ipairs(rounding.restore(values, offsets)) do
    entries[index].weight = poly.of(value)
  end
  return new(dim, entries)
end

--- A flat list in 1D, rows from the top down in 2D, planes from the lowest up in 3D.
---@param nested any
---@return Stencil
function stencil.from_rows(nested)
  if not list.is_plain(nested) then
    fail.here("stencil takes a table of weights or a text")
  end
  local dim, probe = 0, nested
  while list.is_plain(probe) and dim <= 3 do
    dim, probe = dim + 1, probe[1]
  end
  if dim > 3 then
    fail.here("a stencil has at most 3 dimensions")
  end
  local size, entries, offset = {}, {}, { 0, 0, 0 }
  local PART, ITEMS = { "row", "plane" }, { "entries", "rows" }
  ---@param items any
  ---@param axis integer
  ---@param what string
  local function walk(items, axis, what)
    if not list.is_plain(items) then
      fail.here("the stencil is ragged: %s is not a list", what)
    end
    local count = length(items, what)
    size[axis] = size[axis] or count
    if count ~= size[axis] then
      fail.here("the stencil is ragged: %s has %d %s, and the first has %d", what, count, ITEMS[axis], size[axis])
    end
    check_reach((count - 1) / 2)
    for index, item in ipairs(items) do
      offset[axis] = (index - (count + 1) / 2) * (axis == 2 and -1 or 1)
      if axis > 1 then
        walk(item, axis - 1, ("%s %d%s"):format(PART[axis - 1], index, axis < dim and " of " .. what or ""))
      elseif list.is_plain(item) then
        fail.here("the stencil is ragged: %s mixes weights and lists", what)
      else
        entries[#entries + 1] = { cell = ORIGIN, offset = { table.unpack(offset) }, weight = item }
      end
    end
  end
  walk(nested, dim, "the stencil")
  return from_typed(dim, entries)
end

--- Entries given as coordinates, then weight.
---@param items any
---@return Stencil
function stencil.from_offsets(items)
  if not list.is_plain(items) then
    fail.here("offsets takes a list such as { { 0, 0, 4 }, { 1, 0, -1 } }")
  end
  local entries, dim = {}, nil
  for index = 1, length(items, "the list of offsets") do
    local item = items[index]
    local count = list.is_plain(item) and length(item, "entry " .. index) or 0
    dim = dim or count - 1
    if count ~= dim + 1 or dim < 1 or dim > 3 then
      fail.here("entry %d of offsets must hold %s coordinates and a weight", index, index > 1 and dim or "1 to 3")
    end
    local offset = list.axes(function(axis)
      local coordinate = axis > dim and 0 or item[axis]
      if type(coordinate) ~= "number" or coordinate ~= coordinate then
        fail.here("coordinate %d in entry %d of offsets is not a number", axis, index)
      end
      check_reach(coordinate)
      return coordinate
    end)
    entries[index] = { cell = ORIGIN, offset = offset, weight = item[count] }
  end
  return from_typed(dim, entries)
end

--- The weights of an operator on a single unknown.
---@param op Operator
---@return Stencil
function stencil.from_operator(op)
  return new(op.rows.dim, op.entries, op.period)
end

--- The product of 1D stencils along x, y and z.
---@param ... Stencil|table
---@return Stencil
function stencil.tensor(...)
  local dim, entries, period = select("#", ...), stencil.identity.entries, { 1, 1, 1 }
  if dim < 1 or dim > 3 then
    fail.here("tensor takes one 1D stencil for each of 1 to 3 axes")
  end
  for axis = 1, dim do
    local factor = select(axis, ...)
    factor = list.is_plain(factor) and stencil.from_rows(factor) or factor
    if not stencil.is(factor) or (factor.dim or 1) ~= 1 then
      fail.here("argument %d of tensor is not a 1D stencil", axis)
    end
    local product = {}
    for _, entry in ipairs(entries) do
      for _, other in ipairs(factor.entries) do
        local cell, offset = { table.unpack(entry.cell) }, { table.unpack(entry.offset) }
        cell[axis], offset[axis] = other.cell[1], other.offset[1]
        product[#product + 1] = { cell = cell, offset = offset, weight = entry.weight * other.weight }
      end
    end
    entries, period[axis] = product, factor.period[1]
  end
  return new(dim, entries, period)
end

--- Weights that repeat: `stencil_at(i, j, k)` is the stencil in that cell of the period, counted from 0.
--- If it gives numbers, the result is a coefficient for weak forms.
---@param period any
---@param stencil_at any
---@return Stencil|Poly
function stencil.periodic(period, stencil_at)
  local size, entries = operator.read_period(period), {}
  if type(stencil_at) ~= "function" then
    fail.here("periodic takes a period and a function from a cell's indices to its stencil")
  end
  local values = list.map(list.box(size), function(cell)
    return stencil_at(table.unpack(cell, 1, #period)) or false
  end)
  if list.all(values, poly.is_scalar) then
    return coefficient.by_cell(size, list.map(values, poly.of))
  end
  for index, cell in ipairs(list.box(size)) do
    local here = values[index]
    if not stencil.is(here) or (here.dim or #period) ~= #period or list.volume(here.period) > 1 then
      fail.here("periodic needs a plain %dD stencil for cell (%s)", #period, table.concat(cell, ", ", 1, #period))
    end
    for _, entry in ipairs(here.entries) do
      entries[#entries + 1] = { cell = cell, offset = entry.offset, weight = entry.weight }
    end
  end
  return new(#period, entries, size)
end

---@param s Stencil
---@param transform fun(weight: Poly): Poly
---@return Stencil
function stencil.map(s, transform)
  local image = list.memoized(transform)
  return new(
    s.dim,
    list.map(s.entries, function(entry)
      return { cell = entry.cell, offset = entry.offset, weight = image(entry.weight) }
    end),
    s.period,
    s.dim and s.place
  )
end

--- The stencil that holds the sum of what `fill` adds, in the common period of two others.
---@param left Stencil
---@param right Stencil
---@param verb string for a message
---@param fill fun(period: integer[], add: fun(cell: integer[], offset: number[], weight: Poly))
---@return Stencil
local function combined(left, right, verb, fill)
  if left.dim and right.dim and left.dim ~= right.dim then
    fail.here("cannot %s a %dD stencil and a %dD stencil", verb, left.dim, right.dim)
  end
  local period, entries, known = operator.read_period(operator.common_period(left.period, right.period)), {}, {}
  fill(period, function(cell, offset, weight)
    local key = ("<iddd"):pack(list.flatten(cell, period), offset[1] + 0.0, offset[2] + 0.0, offset[3] + 0.0)
    if known[key] then
      known[key].weight = known[key].weight + weight
    else
      known[key] = { cell = cell, offset = offset, weight = weight }
      entries[#entries + 1] = known[key]
    end
  end)
  return new(left.dim or right.dim, entries, period)
end

--- The cell that an entry reads.
---@param s Stencil whose period it is wanted in
---@param cell integer[]
---@param offset number[]
---@return integer[]
local function cell_read(s, cell, offset)
  return list.axes(function(axis)
    return s.period[axis] == 1 and 0
      or math.tointeger((cell[axis] + offset[axis]) % s.period[axis])
      or fail.here("periodic weights between unknowns at different places must first meet K, which knows those places")
  end)
end

---@param left any
---@param right any
---@return Stencil
function Stencil.add(left, right)
  if not (stencil.is(left) and stencil.is(right)) then
    fail.here("only a stencil can be added to a stencil; for a number c write c * identity")
  end
  return combined(left, right, "add", function(period, add)
    for _, term in ipairs({ left, right }) do
      operator.each(term, period, function(entry, cell)
        add(cell, entry.offset, entry.weight)
      end)
    end
  end)
end

--- The product of two stencils applies the right one first.
---@param left any
---@param right any
---@return Stencil
function Stencil.multiply(left, right)
  if not (stencil.is(left) and stencil.is(right)) then
    local factor = poly.of(stencil.is(left) and right or left)
    return stencil.map(stencil.is(left) and left or right, function(weight)
      return weight * factor
    end)
  end
  return combined(left, right, "multiply", function(period, add)
    operator.each(left, period, function(first, cell)
      local there = list.flatten(cell_read(right, cell, first.offset), right.period)
      for _, second in ipairs(right.entries) do
        if list.flatten(second.cell, right.period) == there then
          local weight = first.weight * places.shifted(second.weight, first.offset)
          add(cell, operator.shifted(first.offset, second.offset), weight)
        end
      end
    end)
  end)
end

---@param s Stencil
---@return Stencil
function Stencil.adjoint(s)
  return new(
    s.dim,
    list.map(s.entries, function(entry)
      local offset = { 0 - entry.offset[1], 0 - entry.offset[2], 0 - entry.offset[3] }
      local weight = poly.conjugate(places.shifted(entry.weight, offset))
      return { cell = cell_read(s, entry.cell, entry.offset), offset = offset, weight = weight }
    end),
    s.period
  )
end

for name, side in pairs({ lower = -1, diagonal = 0, upper = 1 }) do
  Stencil.methods[name] = function(s)
    local kept = {}
    for _, entry in ipairs(s.entries) do
      local order = operator.order({ offset = entry.offset, row = 1, column = 1 })
      kept[#kept + 1] = (order * side > 0 or order == side) and entry or nil
    end
    return new(s.dim, kept, s.period)
  end
end

return stencil
