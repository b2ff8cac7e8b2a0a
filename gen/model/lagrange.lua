-- Tensor-product Lagrange elements on Gauss-Lobatto nodes, integrated exactly, and their natural transfers.
local element = require("model.element")
local fail = require("fail")
local limits = require("limits")
local list = require("list")
local number = require("exact.number")
local operator = require("model.operator")
local poly = require("exact.poly")
local quadrature = require("model.quadrature")
local space = require("model.space")
local symbols = require("exact.symbols")

local lagrange = {}

local HIGHEST_DEGREE = 32

local coefficients = {} -- values that differ only by rounding are one coefficient

--- A computed value as a coefficient: a fraction where it is one, as for degrees 1 and 2.
---@param x number
---@return Poly
local function coefficient(x)
  local key = ("%.13g"):format(x)
  coefficients[key] = coefficients[key] or poly.term(math.abs(x) < 1e-13 and 0 or number.recover(x, 1e-14))
  return coefficients[key]
end

--- The box of a dimension with `count` indices along each axis.
---@param dim integer
---@param count integer
---@return integer[][]
local function cube(dim, count)
  return list.box(list.axes(function(axis)
    return axis <= dim and count or 1
  end))
end

--- The first `count` nodes along each axis as points, with x fastest.
---@param dim integer
---@param nodes number[]
---@param count integer
---@return number[][]
local function points(dim, nodes, count)
  return list.map(cube(dim, count), function(index)
    return {
      table.unpack(
        list.axes(function(axis)
          return nodes[index[axis] + 1]
        end),
        1,
        dim
      ),
    }
  end)
end

--- A cell owns all nodes but those on its upper faces.
---@param dim integer
---@param nodes number[]
---@return table[]
local function unknowns(dim, nodes)
  return list.map(points(dim, nodes, #nodes - 1), function(at, index)
    return { #nodes == 2 and "u" or "u" .. index, at = at, field = "u" }
  end)
end

--- The integrals over the unit interval of derivative p of basis function i times derivative q of function j.
---@param nodes number[]
---@param p integer 0 or 1
---@param q integer 0 or 1
---@return Poly[][]
local function integrals(nodes, p, q)
  local rule = quadrature.gauss(#nodes)
  return list.map(nodes, function(_, i)
    return list.map(nodes, function(_, j)
      -- The mirror image has the same value up to its sign; computing one of the two keeps that exact.
      local first, second, sign = i, j, 1
      if i + j > #nodes + 1 or i + j == #nodes + 1 and i > j then
        first, second, sign = #nodes + 1 - i, #nodes + 1 - j, (-1) ^ (p + q)
      end
      local sum = 0
      for _, point in ipairs(rule) do
        sum = sum
          + select(p + 1, quadrature.basis(nodes, first, point.x))
            * select(q + 1, quadrature.basis(nodes, second, point.x))
            * point.weight
      end
      return coefficient(sign * sum)
    end)
  end)
end

--- The 1D interpolation of the functions on `coarse` nodes, in cells `factor` times as wide, at the `fine` nodes.
---@param fine number[]
---@param coarse number[]
---@param factor integer
---@return Operator
local function interpolation(fine, coarse, factor)
  return operator.build(
    space.read(1, unknowns(1, fine)),
    space.read(1, unknowns(1, coarse)),
    operator.UNIT,
    function(add)
      for cell = 0, factor - 1 do
        for i = 1, #fine - 1 do
          for j = 1, #coarse do
            local last = j == #coarse -- it belongs to the next coarse cell
            add(
              operator.ORIGIN,
              i,
              last and 1 or j,
              { (last and factor or 0) - cell, 0, 0 },
              coefficient((quadrature.basis(coarse, j, (cell + fine[i]) / factor)))
            )
          end
        end
      end
    end
  )
end

--- The nodes along each axis of a field whose unknowns are a Lagrange element's, and the index of each unknown
--- in the element's own order.
---@param cells Space
---@param indices integer[]
---@return number[][]?, integer[]?
local function nodes_of(cells, indices)
  local size, ranks = { 1, 1, 1 }, { {}, {}, {} }
  local nodes = list.axes(function(axis)
    for _, index in ipairs(indices) do
      ranks[axis][cells.unknowns[index].position[axis]] = true
    end
    local along = list.keys(ranks[axis])
    for rank, x in ipairs(along) do
      ranks[axis][x], size[axis] = rank - 1, rank
    end
    return list.extend(along, { 1 })
  end)
  local order = {}
  for _, index in ipairs(indices) do
    order[1 + list.flatten(
      list.axes(function(axis)
        return ranks[axis][cells.unknowns[index].position[axis]]
      end),
      size
    )] =
      index
  end
  local whole = #indices == list.volume(size) and #list.keys(order) == #indices
  return whole and nodes[1][1] + nodes[2][1] + nodes[3][1] == 0 and nodes or nil, order
end

--- The interpolation between two cells whose fields are tensor-product Lagrange elements, on any nodes; nil if they
--- are not, or if both are multilinear.
---@param fine Space
---@param coarse Space
---@param factors integer[]
---@return Operator?
function lagrange.natural(fine, coarse, factors)
  local fields, coarse_fields, parts = space.fields(fine), space.fields(coarse), {}
  if #fields ~= #coarse_fields or #fields == math.max(#fine.unknowns, #coarse.unknowns) then
    return nil
  end
  for index, field in ipairs(fields) do
    local nodes, rows = nodes_of(fine, field.indices)
    local coarse_nodes, columns = nodes_of(coarse, (coarse_fields[field.name] or coarse_fields[index]).indices)
    if not (nodes and coarse_nodes) then
      return nil
    end
    local along = list.map({ table.unpack(factors, 1, fine.dim) }, function(factor, axis)
      return interpolation(nodes[axis], coarse_nodes[axis], factor)
    end)
    parts[index] = { operator = element.kronecker(along, fine, coarse), rows = rows, columns = columns }
  end
  return operator.placed(fine, coarse, parts)
end

---@param dim any
---@param degree any
local function check(dim, degree)
  if dim ~= 1 and dim ~= 2 and dim ~= 3 then
    fail.here("lagrange(dim, degree) needs a dimension of 1, 2 or 3")
  elseif math.type(degree) ~= "integer" or degree < 1 or degree > HIGHEST_DEGREE then
    fail.here("the degree must be a whole number from 1 to %d, not %s", HIGHEST_DEGREE, degree)
  elseif degree ^ dim > limits.block // 8 then
    fail.here(
      "degree %d in %dD has %.0f unknowns in a cell; the limit for these elements is %d, and %d rows for a "
        .. "harmonic block",
      degree,
      dim,
      degree ^ dim,
      limits.block // 8,
      limits.block
    )
  end
end

--- The element of a dimension and a degree; docs/systems.md lists its fields.
---@param dim any
---@param degree any
---@return table
function lagrange.element(dim, degree)
  check(dim, degree)
  local nodes = quadrature.lobatto(degree)
  local result = { unknowns = unknowns(dim, nodes), nodes = points(dim, nodes, #nodes) }
  local cells = space.read(dim, result.unknowns)

  --- The 1D matrices and the power of the widths whose product is the integral of d_test v * d_trial u.
  ---@param test integer? an axis, or nil for no derivative
  ---@param trial integer?
  ---@return Poly[][][], Poly
  local function factors(test, trial)
    local matrices, scale = {}, poly.one
    for axis = 1, dim do
      local p, q = test == axis and 1 or 0, trial == axis and 1 or 0
      matrices[axis], scale = integrals(nodes, p, q), scale * symbols.widths[axis] ^ (1 - p - q)
    end
    return matrices, scale
  end

  ---@param test integer?
  ---@param trial integer?
  ---@return Poly[][]
  function result.matrix(test, trial)
    local matrices, scale = factors(test, trial)
    local indices = cube(dim, #nodes)
    return list.map(indices, function(i)
      return list.map(indices, function(j)
        local value = scale
        for axis = 1, dim do
          value = value * matrices[axis][i[axis] + 1][j[axis] + 1]
        end
        return value
      end)
    end)
  end

  ---@param test integer?
  ---@param trial integer?
  ---@return Operator
  function result.operator(test, trial)
    local matrices, scale = factors(test, trial)
    return scale
      * element.kronecker(
        list.map(matrices, function(matrix)
          return element.assemble({ unknowns = unknowns(1, nodes), nodes = points(1, nodes, #nodes), matrix = matrix })
        end),
        cells,
        cells
      )
  end

  ---@param coarse_degree any? the element's own by default
  ---@return fun(grid: TransferGrid): Operator
  function result.prolongation(coarse_degree)
    check(dim, coarse_degree or degree)
    local coarse = quadrature.lobatto(coarse_degree or degree)
    return function(grid)
      return element.kronecker(
        list.map(grid.coarsen, function(factor)
          return interpolation(nodes, coarse, factor)
        end),
        cells,
        space.read(dim, unknowns(dim, coarse))
      )
    end
  end

  result.mass, result.stiffness = result.operator(), result.operator(1, 1)
  for axis = 2, dim do
    result.stiffness = result.stiffness + result.operator(axis, axis)
  end
  return result
end

return lagrange
