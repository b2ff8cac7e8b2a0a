-- Points, rules and Lagrange polynomials on the unit interval and on simplices.
local list = require("base.list")

local quadrature = {}

--- The Legendre polynomial of degree n >= 1 and its derivative, inside (-1, 1).
---@param n integer
---@param x number
---@return number, number
local function legendre(n, x)
  local before, value = 1, x
  for k = 2, n do
    before, value = value, ((2 * k - 1) * x * value - (k - 1) * before) / k
  end
  return value, n * (before - x * value) / (1 - x * x)
end

--- Newton's method; `step` gives f / f'.
---@param x number
---@param step fun(x: number): number
---@return number
local function newton(x, step)
  for _ = 1, 20 do
    x = x - step(x)
  end
  return x
end

--- The Gauss rule that is exact up to degree 2n - 1.
---@param n integer
---@return { x: number, weight: number }[]
function quadrature.gauss(n)
  local rule = {}
  for k = 1, n do
    local x = newton(-math.cos(math.pi * (k - 0.25) / (n + 0.5)), function(t)
      local value, slope = legendre(n, t)
      return value / slope
    end)
    rule[k] = { x = (x + 1) / 2, weight = 1 / ((1 - x * x) * select(2, legendre(n, x)) ^ 2) }
  end
  return rule
end

--- The degree + 1 Gauss-Lobatto nodes: both ends and the extrema of the Legendre polynomial.
---@param degree integer
---@return number[]
function quadrature.lobatto(degree)
  local nodes = { 0 }
  for k = 1, degree - 1 do
    local x = newton(-math.cos(math.pi * k / degree), function(t)
      local value, slope = legendre(degree, t)
      return slope * (1 - t * t) / (2 * t * slope - degree * (degree + 1) * value)
    end)
    nodes[k + 1] = 2 * k == degree and 0.5 or (x + 1) / 2
  end
  nodes[degree + 1] = 1
  return nodes
end

--- The points of the Gauss rule; the middle one is exact.
---@param n integer
---@return number[]
function quadrature.gauss_nodes(n)
  return list.map(quadrature.gauss(n), function(point, k)
    return 2 * k == n + 1 and 0.5 or point.x
  end)
end

--- The nodes of a polynomial of each degree, by their name. A constant has its node in the middle.
---@type table<string, fun(degree: integer): number[]>
quadrature.NODES = {
  ["gauss-lobatto"] = function(degree)
    return degree == 0 and { 0.5 } or quadrature.lobatto(degree)
  end,
  equispaced = function(degree)
    return list.map(list.repeated(0, degree + 1), function(_, k)
      return degree == 0 and 0.5 or (k - 1) / degree
    end)
  end,
}

--- A rule for the mean over a simplex that is exact up to a degree: Gauss rules on the cube that collapses to it.
---@param dim integer
---@param degree integer
---@return { x: number[], weight: number }[] the points are barycentric coordinates
function quadrature.simplex(dim, degree)
  local rule = {}
  for _, outer in ipairs(dim > 0 and quadrature.gauss((degree + dim + 1) // 2) or {}) do
    for _, inner in ipairs(quadrature.simplex(dim - 1, degree)) do
      local x = list.map(inner.x, function(coordinate)
        return coordinate * outer.x
      end)
      x[#x + 1] = 1 - outer.x
      rule[#rule + 1] = { x = x, weight = inner.weight * outer.weight * dim * outer.x ^ (dim - 1) }
    end
  end
  return dim > 0 and rule or { { x = { 1 }, weight = 1 } }
end

--- A derivative of the Lagrange polynomial that is 1 at node i.
---@param nodes number[]
---@param i integer
---@param x number
---@param order integer
---@return number
function quadrature.basis(nodes, i, x, order)
  local derivatives = list.repeated(0, order)
  derivatives[0] = 1
  for j, node in ipairs(nodes) do
    for k = j ~= i and order or -1, 0, -1 do
      derivatives[k] = (derivatives[k] * (x - node) + k * (derivatives[k - 1] or 0)) / (nodes[i] - node)
    end
  end
  return derivatives[order]
end

return quadrature
