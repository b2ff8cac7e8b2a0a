-- Balancing domain decomposition by constraints. A is the sum of each subdomain's own element matrices, joined at the
-- corners alone. E takes the mean of the copies of an unknown.
local assembly = require("forms.assembly")
local expression = require("forms.expression")
local fail = require("base.fail")
local inverse = require("stencils.inverses").inverse
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local subdomains = require("stencils.subdomains")

--- The entries of the element matrices of K in all cells of a period.
---@param K Operator
---@param grid Grid
---@param period integer[]
---@return Contribution[]
local function contributions(K, grid, period)
  local forms = grid.forms
  if not (forms and expression.is(forms.stiffness) and (forms.mass == nil or expression.is(forms.mass))) then
    fail.at(
      nil,
      "BDDC needs the element matrices, which %s",
      forms and "a stencil does not have; write the stiffness and the mass as weak forms"
        or "this coarse operator does not have; use --coarse direct, or two levels"
    )
  end
  local all = assembly.contributions(forms.stiffness, K.rows, period, grid.b)
  return list.extend(all, forms.mass and assembly.contributions(forms.mass, K.rows, period, grid.a) or {})
end

--- The subdomain of an element, counted from that of the cell of one of its unknowns.
---@param element integer[]
---@param cell integer[]
---@param size integer[]
---@return integer[]
local function layer_of(element, cell, size)
  return list.axes(function(axis)
    return cell[axis] // size[axis] - element[axis] // size[axis]
  end)
end

---@class Sharing the subdomains that hold one unknown of one cell
---@field cell integer[]
---@field unknown integer
---@field layers table<string, integer[]>
---@field is_corner boolean? they meet along every axis, and have one copy between them

---@param all Contribution[]
---@param size integer[]
---@param period integer[]
---@param dim integer
---@return table<integer, Sharing>, fun(cell: integer[], unknown: integer): integer
local function sharings(all, size, period, dim)
  local found = {}
  ---@param cell integer[]
  ---@param unknown integer
  ---@return integer
  local function key(cell, unknown)
    return list.flatten(cell, period) << 13 | unknown
  end
  for _, item in ipairs(all) do
    local layer, own = layer_of(item.element, item.cell, size), key(item.cell, item.row)
    found[own] = found[own] or { cell = item.cell, unknown = item.row, layers = {} }
    found[own].layers[table.concat(layer, " ")] = layer
  end
  for _, sharing in pairs(found) do
    local layers = list.values(sharing.layers)
    sharing.is_corner = list.all({ table.unpack(size, 1, dim) }, function(_, axis)
      return not list.all(layers, function(layer)
        return layer[axis] == layers[1][axis]
      end)
    end)
  end
  return found, key
end

--- A, the transpose of E, the operator that keeps the unknowns inside a subdomain, and the work of one solve.
---@param K Operator
---@param grid Grid
---@return Operator, Operator, Operator, number
local function decomposed(K, grid)
  local size = subdomains.read(grid, false)
  local period, copies = operator.common_period(size, K.period), subdomains.copies(K.rows)
  subdomains.check_size(K, period, 1)
  local all = contributions(K, grid, period)
  local shared, key = sharings(all, size, period, grid.dim)
  local means, couplings = {}, {}
  for _, sharing in ipairs(list.values(shared)) do
    local layers = sharing.is_corner and { operator.ORIGIN } or list.values(sharing.layers)
    for _, layer in ipairs(layers) do
      local row, weight = copies.of(sharing.unknown, layer), poly.one / #layers
      means[#means + 1] =
        { cell = sharing.cell, row = row, column = sharing.unknown, offset = operator.ORIGIN, weight = weight }
    end
  end
  ---@param element integer[]
  ---@param cell integer[]
  ---@param unknown integer
  ---@return integer
  local function copy_in(element, cell, unknown)
    local sharing = shared[key(cell, unknown)]
    return copies.of(unknown, sharing and sharing.is_corner and operator.ORIGIN or layer_of(element, cell, size))
  end
  for index, item in ipairs(all) do
    couplings[index] = {
      cell = item.cell,
      row = copy_in(item.element, item.cell, item.row),
      column = copy_in(item.element, operator.shifted(item.cell, item.offset), item.column),
      offset = item.offset,
      weight = item.weight,
    }
  end
  local spread = subdomains.operator(copies, K.rows, period, means)
  local inside = operator.diagonal(K.rows, period, function(cell, row)
    local sharing = shared[key(cell, row)]
    return sharing and #list.keys(sharing.layers) == 1 and poly.one or poly.zero
  end)
  local work = subdomains.work(K, size, #means * list.volume(size) / list.volume(period))
  return subdomains.matrix(K, couplings, spread), spread, inside, work
end

--- u += omega E A^-1 E^T r
---@param K Operator
---@param grid Grid
---@return table
local function lumped(K, grid)
  local A, spread, _, work = decomposed(K, grid)
  return { { spread:adjoint(), inverse(A), spread, work = work } }
end

--- u += omega G A^-1 G^T r. G v is the mean E v on the interface, and inside the subdomains it has the equations of v:
--- it solves N w = C v, with the rows of K and of E A inside, and with a diagonal on the interface.
---@param K Operator
---@param grid Grid
---@return table
local function dirichlet(K, grid)
  local A, spread, inside, work = decomposed(K, grid)
  local interface = operator.diagonal(K.rows, inside.period, function(cell, row)
    local is_shared = poly.is_zero(operator.weight(inside, cell, row, row, operator.ORIGIN))
    return is_shared and subdomains.centre(K, cell, row) or poly.zero
  end)
  local E, rows, columns = spread:adjoint(), inside * K + interface, K * inside + interface
  rows.splits, columns.splits = nil, nil
  return {
    {
      inverse(rows),
      inside * E * A + interface * E,
      inverse(A),
      A * spread * inside + spread * interface,
      inverse(columns),
      work = 3 * work - 2,
    },
  }
end

return {
  ["bddc-lumped"] = { about = "BDDC with corner constraints, on a weak form", argument = "4x4", steps = lumped },
  ["bddc-dirichlet"] = { about = "the same with harmonic extensions", argument = "4x4", steps = dirichlet },
}
