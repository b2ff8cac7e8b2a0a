-- `lagrange(dim, degree)`: the pieces of a tensor-product element, for files that assemble by hand; and the
-- interpolation of any unknowns that lie as such an element's do.
local box = require("elements.box")
local fail = require("base.fail")
local field = require("forms.field")
local line = require("elements.line")
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")
local poly = require("exact.poly")
local space = require("operators.space")
local symbols = require("exact.symbols")

local lagrange = {}

--- The points with these coordinates along each axis, with x fastest.
---@param dim integer
---@param nodes number[]
---@return number[][]
local function points(dim, nodes)
  return list.map(list.box({ #nodes, dim > 1 and #nodes or 1, dim > 2 and #nodes or 1 }), function(index)
    return { table.unpack({ nodes[index[1] + 1], nodes[index[2] + 1], nodes[index[3] + 1] }, 1, dim) }
  end)
end

--- The lines of a field whose unknowns are a tensor product, and the index of each unknown in that product's order.
--- A line is continuous if it has a node at 0 and none at 1.
---@param cells Space
---@param indices integer[]
---@return Line[]?, integer[]
local function lines_of(cells, indices)
  local size, ranks, lines, order = { 1, 1, 1 }, { {}, {}, {} }, {}, {}
  for axis = 1, 3 do
    for _, index in ipairs(indices) do
      ranks[axis][cells.unknowns[index].position[axis]] = true
    end
    local along = list.keys(ranks[axis])
    for rank, x in ipairs(along) do
      ranks[axis][x], size[axis] = rank - 1, rank
    end
    local continuous = along[1] == 0 and along[#along] < 1
    lines[axis] = axis <= cells.dim and line.nodal(list.extend(along, { continuous and 1 or nil }), continuous) or nil
  end
  for _, index in ipairs(indices) do
    local at = cells.unknowns[index].position
    order[1 + list.flatten({ ranks[1][at[1]], ranks[2][at[2]], ranks[3][at[3]] }, size)] = index
  end
  return #indices == list.volume(size) and #list.keys(order) == #indices and lines or nil, order
end

--- The interpolation between two cells whose fields are tensor-product Lagrange elements, on any nodes; nil if they
--- are not.
---@param fine Space
---@param coarse Space
---@param factors integer[]
---@return Operator?
function lagrange.natural(fine, coarse, factors)
  local fields, coarse_fields, parts = space.fields(fine), space.fields(coarse), {}
  for index, own in ipairs(#fields == #coarse_fields and fields or {}) do
    local lines, rows = lines_of(fine, own.indices)
    local coarse_lines, columns = lines_of(coarse, (coarse_fields[own.name] or coarse_fields[index]).indices)
    if not (lines and coarse_lines) then
      return nil
    end
    local along = list.map(lines, function(fine_line, axis)
      return line.embedding(fine_line, coarse_lines[axis], factors[axis], 0)
    end)
    local product = operator.of_products(
      space.part(fine, rows),
      space.part(coarse, columns),
      { { weight = poly.one, factors = along } }
    )
    parts[index] = { operator = product, rows = rows, columns = columns }
  end
  return parts[1] and operator.placed(fine, coarse, parts)
end

--- A cell owns all nodes but those on its upper faces.
---@param of Field
---@return table[]
local function unknowns(of)
  return list.map(points(of.mesh.dim, of.parts[1].lines[1].positions), function(at, index)
    return { of.degree == 1 and "u" or "u" .. index, at = at, field = "u" }
  end)
end

--- The element of a dimension and a degree; docs/systems.md lists its fields.
---@param dim any
---@param degree any
---@param nodes any "gauss-lobatto" or "equispaced"
---@return table
function lagrange.element(dim, degree, nodes)
  local maker = mesh.makers[mesh.BOXES[dim] or fail.here("lagrange(dim, degree) needs a dimension of 1, 2 or 3")]
  local own = field.new(maker(), "u", "lagrange", degree, nodes)
  local result = { unknowns = unknowns(own), nodes = points(dim, field.nodes(nodes)(own.degree)) }
  local cells = space.read(dim, result.unknowns)

  --- The slots and the power of the widths of the integral of d_test v * d_trial u.
  ---@param test integer? an axis, or nil for no derivative
  ---@param trial integer?
  ---@return Slot, Slot, Poly
  local function integral(test, trial)
    local scale, orders = poly.one, { { 0, 0, 0 }, { 0, 0, 0 } }
    for axis = 1, dim do
      orders[1][axis], orders[2][axis] = test == axis and 1 or 0, trial == axis and 1 or 0
      scale = scale * symbols.widths[axis] ^ (1 - orders[1][axis] - orders[2][axis])
    end
    return field.slot(own, 1, orders[1]), field.slot(own, 1, orders[2]), scale
  end

  ---@param test integer?
  ---@param trial integer?
  ---@return Poly[][]
  function result.matrix(test, trial)
    local rows, columns, scale = integral(test, trial)
    local size, p = { own.degree + 1, own.degree + 1, own.degree + 1 }, own.degree
    ---@param unknown integer
    ---@param cell integer[]
    ---@return integer
    local function node(unknown, cell)
      local k = unknown - 1
      return 1 + list.flatten({ k % p + p * cell[1], k // p % p + p * cell[2], k // p // p + p * cell[3] }, size)
    end
    local matrix = list.map(result.nodes, function()
      return list.repeated(poly.zero, #result.nodes)
    end)
    for _, item in ipairs(box.integrals(rows, columns)) do
      matrix[node(item.row, item.from)][node(item.column, item.to)] = scale * item.value
    end
    return matrix
  end

  ---@param test integer?
  ---@param trial integer?
  ---@return Operator
  function result.operator(test, trial)
    local rows, columns, scale = integral(test, trial)
    return operator.of_products(cells, cells, { { weight = scale, factors = select(2, box.factors(rows, columns)) } })
  end

  ---@param coarse_degree any? the element's own by default
  ---@return fun(grid: TransferGrid): Operator
  function result.prolongation(coarse_degree)
    local coarse = space.read(dim, unknowns(field.new(own.mesh, "u", "lagrange", coarse_degree or degree, nodes)))
    return function(grid)
      return lagrange.natural(cells, coarse, grid.coarsen)
    end
  end

  result.mass, result.stiffness = result.operator(), result.operator(1, 1)
  for axis = 2, dim do
    result.stiffness = result.stiffness + result.operator(axis, axis)
  end
  return result
end

return lagrange
