-- The model: a periodic linear map from the unknowns of a cell to those of a cell, with exact weights.
-- (K u)[row](x) is the sum of weight * u[column](x + offset) over the entries whose cell is x modulo the period.
local arithmetic = require("operators.arithmetic")
local cancellation = require("operators.cancellation")
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local number = require("exact.number")
local places = require("exact.places")
local poly = require("exact.poly")
local products = require("operators.products")
local space = require("operators.space")
local symbols = require("exact.symbols")

local operator = {}

---@class Entry
---@field key integer
---@field cell integer[] within the period
---@field row integer
---@field column integer
---@field offset integer[] in cells
---@field weight Poly

---@class Operator
---@field rows Space
---@field columns Space
---@field period integer[]
---@field entries Entry[] sorted, and none is zero
---@field by_key table<integer, Entry>
---@field splits boolean? it is made of parts of the system, and follows it at a boundary
---@field fill Operator? its multiple of each weight that the system has only next to a wall
---@field summands (fun(): Summand[])? of a weak form's system
---@field products Product[]? the same operator as a sum of tensor products; its entries are then found when first read
local Operator = arithmetic.type("operator")
local methods = Operator.methods

local REACH, CELL_BITS = 127, 50
local LARGE = 20000 -- entries of tensor products, past which they are not multiplied out without need
operator.ORIGIN, operator.UNIT = { 0, 0, 0 }, { 1, 1, 1 }

---@param value any
---@return boolean
function operator.is(value)
  return getmetatable(value) == Operator
end

--- An integer that names an entry and sorts by cell, row, column and lexicographic offset.
---@param period integer[]
---@param cell integer[]
---@param row integer
---@param column integer
---@param offset integer[]
---@return integer
function operator.key(period, cell, row, column, offset)
  return list.flatten(cell, period) << CELL_BITS
    | row << 37
    | column << 24
    | offset[3] + REACH << 16
    | offset[2] + REACH << 8
    | offset[1] + REACH
end

---@param rows Space
---@param columns Space
---@param period integer[]
---@param fill fun(add: fun(cell: integer[], row: integer, column: integer, offset: integer[], weight: Poly))
---@return Operator
function operator.build(rows, columns, period, fill)
  if list.volume(period) * math.max(#rows.unknowns, #columns.unknowns) > limits.inner then
    fail.here(
      "an operator couples %d unknowns in its period; the limit on a harmonic block is %d rows, and %d in its patches",
      list.volume(period) * math.max(#rows.unknowns, #columns.unknowns),
      limits.block,
      limits.inner
    )
  end
  local by_key, sum = {}, list.memoized(poly.add)
  fill(function(cell, row, column, offset, weight)
    if math.max(math.abs(offset[1]), math.abs(offset[2]), math.abs(offset[3])) > REACH then
      fail.here("an operator reaches past %d cells", REACH)
    end
    local key = operator.key(period, cell, row, column, offset)
    local entry = by_key[key]
    if entry then
      entry.weight = sum(entry.weight, weight)
    else
      cell = key >> CELL_BITS == 0 and operator.ORIGIN
        or { cell[1] % period[1], cell[2] % period[2], cell[3] % period[3] }
      by_key[key] = { key = key, cell = cell, row = row, column = column, offset = offset, weight = weight }
    end
  end)
  local keys = {}
  for key, entry in pairs(by_key) do
    if poly.is_zero(entry.weight) then
      by_key[key] = nil
    else
      keys[#keys + 1] = key
    end
  end
  table.sort(keys)
  local entries = list.map(keys, function(key)
    return by_key[key]
  end)
  return setmetatable(
    { rows = rows, columns = columns, period = period, entries = entries, by_key = by_key },
    Operator
  )
end

---@param rows Space
---@param columns Space
---@param all Product[]
---@return Operator
function operator.of_products(rows, columns, all)
  return setmetatable(
    { rows = rows, columns = columns, period = operator.UNIT, products = products.gathered(all) },
    Operator
  )
end

---@param op Operator
---@param key string
---@return any
function Operator.__index(op, key)
  if key ~= "entries" and key ~= "by_key" then
    return methods[key]
  end
  local times = list.memoized(poly.mul)
  local whole = operator.build(op.rows, op.columns, op.period, function(add)
    for _, product in ipairs(op.products) do
      products.each(product, function(row, column, offset, weight)
        add(operator.ORIGIN, row, column, offset, weight)
      end, times)
    end
  end)
  op.entries, op.by_key = whole.entries, whole.by_key
  return op[key]
end

--- Whether it is a sum of tensor products that is better left so.
---@param op Operator
---@return boolean
function operator.is_large(op)
  return op.products ~= nil and products.size(op.products) > LARGE
end

--- The number of entries; of a large operator, a bound.
---@param op Operator
---@return integer
function operator.size(op)
  return operator.is_large(op) and products.size(op.products) or #op.entries
end

--- Items whose `weight` are all the coefficients that an operator has, up to plain numbers.
---@param op Operator
---@return { weight: Poly }[]
function operator.weighted(op)
  return operator.is_large(op) and op.products or op.entries
end

---@param op Operator
---@param cell integer[]
---@param row integer
---@param column integer
---@param offset integer[]
---@return Poly
function operator.weight(op, cell, row, column, offset)
  local entry = op.by_key[operator.key(op.period, cell, row, column, offset)]
  return entry and entry.weight or poly.zero
end

---@param a integer[]
---@param b integer[]
---@return integer[]
function operator.common_period(a, b)
  return { number.lcm(a[1], b[1]), number.lcm(a[2], b[2]), number.lcm(a[3], b[3]) }
end

--- A list of 1 to 3 cell counts, padded to three axes.
---@param period any
---@return integer[]
function operator.read_period(period)
  local size = list.is_plain(period)
    and #period >= 1
    and #period <= 3
    and list.axes(function(axis)
      local count = math.type(period[axis] or 1) and math.tointeger(period[axis] or 1) or 0
      return count >= 1 and count <= limits.block and count or 0
    end)
  if not size or list.volume(size) == 0 or list.volume(size) > limits.block then
    fail.here("a period is a list of cell counts such as { 2, 2 }, with at most %d cells in all", limits.block)
  end
  return size
end

--- Visits every entry in every cell of a multiple of the operator's period.
---@param op Operator
---@param period integer[]
---@param visit fun(entry: Entry, cell: integer[])
function operator.each(op, period, visit)
  local own = op.period
  for _, copy in ipairs(list.box({ period[1] // own[1], period[2] // own[2], period[3] // own[3] })) do
    for _, entry in ipairs(op.entries) do
      local cell = entry.cell
      visit(
        entry,
        copy[1] + copy[2] + copy[3] == 0 and cell
          or { cell[1] + copy[1] * own[1], cell[2] + copy[2] * own[2], cell[3] + copy[3] * own[3] }
      )
    end
  end
end

--- A diagonal operator with the weight `weight_at(cell, row)`.
---@param cells Space
---@param period integer[]
---@param weight_at fun(cell: integer[], row: integer): Poly
---@return Operator
function operator.diagonal(cells, period, weight_at)
  return operator.build(cells, cells, period, function(add)
    for _, cell in ipairs(list.box(period)) do
      for row = 1, #cells.unknowns do
        add(cell, row, row, operator.ORIGIN, weight_at(cell, row))
      end
    end
  end)
end

---@param cells Space
---@return Operator
function operator.identity(cells)
  return operator.diagonal(cells, operator.UNIT, function()
    return poly.one
  end)
end

---@param op Operator
---@param transform fun(weight: Poly): Poly linear
---@return Operator
function operator.map(op, transform)
  return op.products and operator.of_products(op.rows, op.columns, products.map(op.products, transform))
    or operator.map_entries(op, transform)
end

---@param op Operator
---@param transform fun(weight: Poly): Poly
---@return Operator
function operator.map_entries(op, transform)
  local result, image =
    { rows = op.rows, columns = op.columns, period = op.period, entries = {}, by_key = {} }, list.memoized(transform)
  for _, entry in ipairs(op.entries) do
    local weight = image(entry.weight)
    if not poly.is_zero(weight) then
      local mapped = weight == entry.weight and entry
        or {
          key = entry.key,
          cell = entry.cell,
          row = entry.row,
          column = entry.column,
          offset = entry.offset,
          weight = weight,
        }
      result.entries[#result.entries + 1], result.by_key[entry.key] = mapped, mapped
    end
  end
  return setmetatable(result, Operator)
end

---@param op Operator
---@param factor Poly
---@return Operator
function operator.scale(op, factor)
  local result = operator.map(op, function(weight)
    return poly.mul(factor, weight)
  end)
  result.splits, result.fill = op.splits, op.fill and operator.scale(op.fill, factor)
  return result
end

---@param a Operator
---@param b Operator
---@return Operator
function operator.add(a, b)
  local period = operator.common_period(a.period, b.period)
  local all = a.products and b.products and list.extend(list.extend({}, a.products), b.products)
  local sum = all and operator.of_products(a.rows, a.columns, all)
    or operator.build(a.rows, a.columns, period, function(add)
      for _, term in ipairs({ a, b }) do
        operator.each(term, period, function(entry, cell)
          add(cell, entry.row, entry.column, entry.offset, entry.weight)
        end)
      end
    end)
  sum.splits = a.splits and b.splits
  sum.fill = sum.splits and (a.fill and b.fill and operator.add(a.fill, b.fill) or a.fill or b.fill) or nil
  return sum
end

--- The sum of operators whose row i and column j become the rows[i] and columns[j] of larger cells.
---@param rows Space
---@param columns Space
---@param parts { operator: Operator, rows: integer[], columns: integer[] }[]
---@return Operator
function operator.placed(rows, columns, parts)
  ---@param indices integer[]
  ---@param cells Space
  ---@return boolean
  local function is_whole(indices, cells)
    return #indices == #cells.unknowns and list.all(indices, function(index, rank)
      return index == rank
    end)
  end
  local first, period = parts[1], operator.UNIT
  if #parts == 1 and is_whole(first.rows, rows) and is_whole(first.columns, columns) then
    return operator.between(first.operator, rows, columns)
  end
  for _, part in ipairs(parts) do
    period = operator.common_period(period, part.operator.period)
  end
  return operator.build(rows, columns, period, function(add)
    for _, part in ipairs(parts) do
      operator.each(part.operator, period, function(entry, cell)
        add(cell, part.rows[entry.row], part.columns[entry.column], entry.offset, entry.weight)
      end)
    end
  end)
end

--- The same weights between other cells with as many unknowns.
---@param op Operator
---@param rows Space
---@param columns Space
---@return Operator
function operator.between(op, rows, columns)
  local copy = {}
  for key, value in pairs(op) do
    copy[key] = value
  end
  copy.rows, copy.columns, copy.recipe = rows, columns, nil
  return setmetatable(copy, Operator)
end

---@param a integer[]
---@param b integer[]
---@return integer[]
function operator.shifted(a, b)
  return { a[1] + b[1], a[2] + b[2], a[3] + b[3] }
end

--- Whether the weights depend on the place, and products must mind that.
---@param op Operator
---@return boolean
local function varies(op)
  return places.matter() and operator.uses(op, places.is_coordinate)
end

--- From an entry's row to its column, in cells.
---@param op Operator
---@param entry Entry
---@param sign integer
---@return number[]
local function distance_of(op, entry, sign)
  local from, to = op.rows.unknowns[entry.row].position, op.columns.unknowns[entry.column].position
  return list.axes(function(axis)
    return sign * (entry.offset[axis] + to[axis] - from[axis])
  end)
end

---@param a Operator
---@param b Operator
---@param factors integer[]
---@return Operator
local function compose_products(a, b, factors)
  local all, along =
    {}, list.map(factors, function(factor)
      return list.memoized(function(left, right)
        return operator.compose(left, right, { factor, 1, 1 })
      end)
    end)
  for _, left in ipairs(a.products) do
    for _, right in ipairs(b.products) do
      all[#all + 1] = {
        weight = left.weight * right.weight,
        factors = list.map(left.factors, function(factor, axis)
          return along[axis](factor, right.factors[axis])
        end),
      }
    end
  end
  return operator.of_products(a.rows, b.columns, all)
end

--- The product a b. With `factors`, only its entries between the cells of that coarser grid, renumbered.
---@param a Operator
---@param b Operator
---@param factors integer[]?
---@return Operator
function operator.compose(a, b, factors)
  local shifts = varies(b)
  if a.products and b.products and not shifts then
    return compose_products(a, b, factors or operator.UNIT)
  end
  local fx, fy, fz = table.unpack(factors or operator.UNIT)
  local period = operator.common_period(operator.common_period(a.period, b.period), { fx, fy, fz })
  local rows_of_b, product = {}, list.memoized(poly.mul)
  for _, entry in ipairs(b.entries) do
    local key = list.flatten(entry.cell, b.period) << 13 | entry.row
    rows_of_b[key] = rows_of_b[key] or {}
    table.insert(rows_of_b[key], entry)
  end
  return operator.build(a.rows, b.columns, { period[1] // fx, period[2] // fy, period[3] // fz }, function(add)
    operator.each(a, period, function(left, cell)
      if cell[1] % fx == 0 and cell[2] % fy == 0 and cell[3] % fz == 0 then
        local via, coarse = left.offset, { cell[1] // fx, cell[2] // fy, cell[3] // fz }
        local row = list.flatten(operator.shifted(cell, via), b.period) << 13 | left.column
        for _, right in ipairs(rows_of_b[row] or {}) do
          local x, y, z = via[1] + right.offset[1], via[2] + right.offset[2], via[3] + right.offset[3]
          if x % fx == 0 and y % fy == 0 and z % fz == 0 then
            local weight = shifts and places.shifted(right.weight, distance_of(a, left, 1)) or right.weight
            add(coarse, left.row, right.column, { x // fx, y // fy, z // fz }, product(left.weight, weight))
          end
        end
      end
    end)
  end)
end

---@param op Operator
---@return Operator
function operator.transpose(op)
  local shifts = varies(op)
  if op.products and not shifts then
    return operator.of_products(op.columns, op.rows, products.map(op.products, nil, operator.transpose))
  end
  return operator.build(op.columns, op.rows, op.period, function(add)
    for _, entry in ipairs(op.entries) do
      local offset = entry.offset
      add(
        operator.shifted(entry.cell, offset),
        entry.column,
        entry.row,
        { -offset[1], -offset[2], -offset[3] },
        shifts and places.shifted(entry.weight, distance_of(op, entry, -1)) or entry.weight
      )
    end
  end)
end

---@param op Operator
---@return Operator
function operator.adjoint(op)
  return operator.map(operator.transpose(op), poly.conjugate)
end

---@param a Operator
---@param b Operator
---@return boolean
function operator.same(a, b)
  if a == b then
    return true
  elseif operator.is_large(a) or operator.is_large(b) then -- this may miss an equality, but never claims one
    return a.products ~= nil and b.products ~= nil and products.alike(a.products, b.products, operator.same)
  elseif
    #a.rows.unknowns ~= #b.rows.unknowns
    or #a.columns.unknowns ~= #b.columns.unknowns
    or #a.entries * list.volume(b.period) ~= #b.entries * list.volume(a.period)
  then
    return false
  end
  local same, alike = true, list.memoized(poly.same)
  operator.each(a, operator.common_period(a.period, b.period), function(entry, cell)
    same = same and alike(entry.weight, operator.weight(b, cell, entry.row, entry.column, entry.offset))
  end)
  return same
end

--- Whether a weight has an atom that passes `test`.
---@param op Operator
---@param test fun(atom: Atom): boolean
---@return boolean
function operator.uses(op, test)
  local seen = {}
  for _, entry in ipairs(operator.weighted(op)) do
    if not seen[entry.weight] and poly.uses(entry.weight, test) then
      return true
    end
    seen[entry.weight] = true
  end
  return false
end

local direction = 1

--- Negative if the entry's column comes before its row in lexicographic order, positive if after, else 0.
---@param entry Entry
---@return integer
function operator.order(entry)
  local offset = entry.offset
  return direction
    * (
      offset[3] ~= 0 and offset[3]
      or offset[2] ~= 0 and offset[2]
      or offset[1] ~= 0 and offset[1]
      or entry.column - entry.row
    )
end

--- Calls `action` with that order reversed.
---@param action function
---@param ... any
---@return any, any
function operator.in_reverse_order(action, ...)
  direction = -1
  local first, second = action(...)
  direction = 1
  return first, second
end

--- The entries for which `keep(entry)` holds. With a period, `entry.cell` runs over it.
---@param keep fun(entry: Entry): boolean
---@param period integer[]?
---@return Operator
function methods:select(keep, period)
  period = operator.common_period(self.period, period and operator.read_period(period) or operator.UNIT)
  local part = operator.build(self.rows, self.columns, period, function(add)
    operator.each(self, period, function(entry, cell)
      if
        keep({ cell = cell, row = entry.row, column = entry.column, offset = entry.offset, weight = entry.weight })
      then
        add(cell, entry.row, entry.column, entry.offset, entry.weight)
      end
    end)
  end)
  part.splits = self.splits
  part.fill = self.fill
    and self.fill:select(function(entry) -- a file's test may know only the stencil's own offsets
      local ran, kept = pcall(keep, entry)
      return ran and kept
    end, period)
  return part
end

--- The entries that read unknowns earlier (-1) or later (1) in lexicographic order, or those on the diagonal (0).
---@param op Operator
---@param side integer
---@return Operator
local function triangle(op, side)
  if operator.is_large(op) then
    local part = operator.of_products(op.rows, op.columns, products.triangle(op.products, side, methods.select))
    part.splits, part.fill = op.splits, op.fill and triangle(op.fill, side)
    return part
  end
  return op:select(function(entry)
    local order = operator.order(entry)
    return order * side > 0 or order == side
  end)
end

for name, side in pairs({ lower = -1, diagonal = 0, upper = 1 }) do
  methods[name] = function(op)
    return triangle(op, side)
  end
end

--- The diagonal that point smoothers divide by. Where a system has none, as for a pressure, it is the
--- diagonal of the Schur complement, -sum of K[i][j] K[j][i] / K[j][j], taken within one time step.
---@return Operator
function methods:pivots()
  local diagonal, origin = self:diagonal(), operator.ORIGIN
  local missing = #diagonal.entries < list.volume(self.period) * #self.rows.unknowns
  if not missing or #self.rows.unknowns == 1 then
    return diagonal
  elseif self.rows.mesh then
    fail.here("the form is a saddle point, with no diagonal for a point smoother to divide by; use vanka, or vanka-gs")
  end
  local whole = diagonal
    + operator.build(self.rows, self.rows, self.period, function(add)
      for _, entry in ipairs(self.entries) do
        local there, offset = operator.shifted(entry.cell, entry.offset), entry.offset
        local pivot = operator.weight(self, there, entry.column, entry.column, origin)
        if
          poly.is_zero(operator.weight(self, entry.cell, entry.row, entry.row, origin)) and not poly.is_zero(pivot)
        then
          local back = operator.weight(self, there, entry.column, entry.row, { -offset[1], -offset[2], -offset[3] })
          local step = symbols.one_step
          add(entry.cell, entry.row, entry.row, origin, -symbols.b * step(entry.weight) * step(back) / step(pivot))
        end
      end
    end)
  whole.splits, whole.fill = self.splits, diagonal.fill
  return whole
end

---@param cells Space
---@param names string|string[]
---@return table<integer, boolean>
local function chosen(cells, names)
  local set = {}
  for _, name in ipairs(type(names) == "table" and names or { names }) do
    for _, index in ipairs(space.indices(cells, name)) do
      set[index] = true
    end
  end
  return set
end

--- The blocks between the named unknowns or fields, with zeros elsewhere.
---@param rows string|string[]
---@param columns string|string[]? the same as `rows` by default
---@return Operator
function methods:block(rows, columns)
  local in_rows, in_columns = chosen(self.rows, rows), chosen(self.columns, columns or rows)
  return self:select(function(entry)
    return in_rows[entry.row] and in_columns[entry.column]
  end)
end

---@param op Operator
---@return Operator
function Operator.adjoint(op)
  if operator.uses(op, function(atom)
    return atom.key == "a"
  end) then
    notes.say(
      fail.place(),
      "with time steps, the adjoint is taken in space alone, since one in time would not be causal"
    )
  end
  return operator.adjoint(op)
end

--- What a file wrote, tied to unknowns; an operator stays on those that it has. With one side nil the value may be
--- rectangular, such as a gradient from nodes to edges.
---@param value any
---@param rows Space?
---@param columns Space?
---@param what string
---@return Operator
function operator.of(value, rows, columns, what)
  local bind = getmetatable(value) and getmetatable(value).bind
  return operator.is(value) and value
    or bind and bind(value, rows, columns, what)
    or fail.here(
      "%s must be a stencil%s",
      what,
      list.is_plain(value) and "; write stencil { ... }, or blocks { ... } for a system"
        or ", such as stencil { -1, 2, -1 } or identity, or a weak form"
    )
end

--- The same on just these unknowns.
---@param value any
---@param cells Space
---@param what string
---@return Operator
function operator.square(value, cells, what)
  if not operator.is(value) then
    return operator.of(value, cells, cells, what)
  elseif not (space.same(value.rows, cells) and space.same(value.columns, cells)) then
    fail.here(
      "%s acts on other unknowns than the file declares; give 'unknowns' and 'dim' as its element has them",
      what
    )
  end
  return operator.between(value, cells, cells)
end

---@param left any
---@param right any
---@return Operator
function Operator.add(left, right)
  local known = operator.is(left) and left or right
  left = operator.of(left, known.rows, known.columns, "the left operand")
  right = operator.of(right, known.rows, known.columns, "the right operand")
  if not (space.same(left.rows, right.rows) and space.same(left.columns, right.columns)) then
    fail.here("cannot add operators on different unknowns")
  end
  return operator.add(left, right)
end

---@param left any
---@param right any
---@return Operator
function Operator.multiply(left, right)
  if poly.is_scalar(left) then
    return operator.scale(right, poly.of(left))
  elseif poly.is_scalar(right) then
    return operator.scale(left, poly.of(right))
  end
  left = operator.is(left) and left or operator.of(left, nil, right.rows, "the left operand")
  right = operator.of(right, left.columns, nil, "the right operand")
  if not space.same(left.columns, right.rows) then
    fail.here("cannot multiply operators on different unknowns")
  end
  local product = operator.compose(left, right)
  if product.products or not cancellation.is_possible(product, left, right) then
    return product
  end
  local bounds = operator.compose(operator.map(left, cancellation.unsigned), operator.map(right, cancellation.unsigned))
  return operator.build(product.rows, product.columns, product.period, function(add)
    for _, entry in ipairs(product.entries) do
      local bound = bounds.by_key[entry.key]
      add(entry.cell, entry.row, entry.column, entry.offset, cancellation.cleaned(entry.weight, bound and bound.weight))
    end
  end)
end

return operator
