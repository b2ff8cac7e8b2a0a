-- Points and Lagrange polynomials on the unit interval.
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

--- The Lagrange polynomial that is 1 at node i, and its derivative.
---@param nodes number[]
---@param i integer
---@param x number
---@return number, number
function quadrature.basis(nodes, i, x)
  local value, slope = 1, 0
  for j, node in ipairs(nodes) do
    if j ~= i then
      local gap = nodes[i] - node
      value, slope = value * (x - node) / gap, (slope * (x - node) + value) / gap
    end
  end
  return value, slope
end

return quadrature
