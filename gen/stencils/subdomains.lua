-- What domain decomposition shares: the size of a subdomain, and the copies that subdomains have of an unknown.
-- A copy has the name, the cell and the place of its unknown, so that a wall removes both. Each layer of copies belongs
-- to another of the subdomains that meet there.
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local subdomains = {}

--- Reads "4x4", or with `overlaps` also "4x4+1"; a single size serves for every axis.
---@param grid Grid
---@param overlaps boolean
---@return integer[] size, integer overlap
function subdomains.read(grid, overlaps)
  local text = grid.argument or ""
  local sizes, overlap = text:match(overlaps and "^([^+]*)%+(%d%d?)$" or "^$")
  local size = list.sizes(sizes or text, grid.dim, limits.block)
  if not size then
    fail.at(
      nil,
      "subdomains need their cells along each of the %d axes after a colon, as in %s%s; not '%s'",
      grid.dim,
      ("4x4x4"):sub(1, 2 * grid.dim - 1),
      overlaps and "+1 with an overlap of one cell" or "",
      text
    )
  end
  return size, math.tointeger(tonumber(overlap)) or 0
end

--- Refuses, before the long work, subdomains that no harmonic block could hold.
---@param K Operator
---@param period integer[]
---@param copies number of each unknown, on average
function subdomains.check_size(K, period, copies)
  local rows = list.volume(period) * #K.rows.unknowns
  if rows > limits.block or rows * copies > limits.inner then
    fail.at(
      nil,
      "these subdomains repeat after %d unknowns and hold %.0f, and the limits are %d and %d; use smaller ones",
      rows,
      rows * copies,
      limits.block,
      limits.inner
    )
  end
end

---@class Copies: Space
---@field of fun(unknown: integer, layer: integer[]): integer the index of a copy, which is added if it is new

--- A cell without copies yet.
---@param cells Space
---@return Copies
function subdomains.copies(cells)
  local copies, indices = { dim = cells.dim, unknowns = {} }, {}
  function copies.of(unknown, layer)
    local suffix, own = "_" .. table.concat(layer, "_", 1, cells.dim), cells.unknowns[unknown]
    local key = unknown .. suffix
    if not indices[key] then
      indices[key] = #copies.unknowns + 1
      local field = (own.field or own.name) .. suffix
      copies.unknowns[indices[key]] = { name = own.name, field = field, position = own.position, copied = unknown }
    end
    return indices[key]
  end
  return copies
end

---@class Coupling
---@field cell integer[]
---@field row integer
---@field column integer
---@field offset integer[]
---@field weight Poly

---@param rows Space
---@param columns Space
---@param period integer[]
---@param couplings Coupling[]
---@return Operator
function subdomains.operator(rows, columns, period, couplings)
  return operator.build(rows, columns, period, function(add)
    for _, item in ipairs(couplings) do
      add(item.cell, item.row, item.column, item.offset, item.weight)
    end
  end)
end

--- The diagonal of K, where that has a weight: a regular stand-in for the identity, with the same dependence on time.
---@param K Operator
---@param cell integer[]
---@param unknown integer
---@return Poly
function subdomains.centre(K, cell, unknown)
  local weight = operator.weight(K, cell, unknown, unknown, operator.ORIGIN)
  return poly.is_zero(weight) and symbols.b or weight
end

--- The matrix of all subdomains. Not each cell uses each layer, and such an idle copy gets a row of its own.
---@param K Operator
---@param couplings Coupling[]
---@param E Operator from the unknowns to the copies that are used
---@return Operator
function subdomains.matrix(K, couplings, E)
  local copies = E.rows
  return subdomains.operator(copies, copies, E.period, couplings)
    + operator.diagonal(copies, E.period, function(cell, row)
      local unknown = copies.unknowns[row].copied
      local is_idle = poly.is_zero(operator.weight(E, cell, row, unknown, operator.ORIGIN))
      return is_idle and subdomains.centre(K, cell, unknown) or poly.zero
    end)
end

--- The work of a residual and of solves with so many unknowns in each subdomain, each priced as a dense matrix.
---@param K Operator
---@param size integer[]
---@param rows number
---@return number
function subdomains.work(K, size, rows)
  return 1 + rows ^ 2 / list.volume(size) * list.volume(K.period) / #K.entries
end

return subdomains
