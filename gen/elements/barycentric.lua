-- Homogeneous polynomials in the barycentric coordinates of a simplex: the coefficient of each list of exponents.
local list = require("base.list")

local barycentric = {}

local BASE = 64

---@alias Polynomial table<integer, number> by the key of the exponents

--- All lists of `count` exponents with a given sum.
---@param count integer
---@param degree integer
---@return integer[][]
function barycentric.exponents(count, degree)
  if count == 1 or degree < 0 then
    return degree < 0 and {} or { { degree } }
  end
  local all = {}
  for last = 0, degree do
    for _, others in ipairs(barycentric.exponents(count - 1, degree - last)) do
      all[#all + 1] = list.extend(others, { last })
    end
  end
  return all
end

--- The key of some exponents, after one of them is raised by 1.
---@param exponents integer[]
---@param raised integer?
---@return integer
function barycentric.key(exponents, raised)
  local key = 0
  for k = #exponents, 1, -1 do
    key = key * BASE + exponents[k] + (k == raised and 1 or 0)
  end
  return key
end

--- The first coordinate that a monomial holds; the last one for a constant.
---@param exponents integer[]
---@return integer
function barycentric.first(exponents)
  return select(
    2,
    list.find(exponents, function(exponent)
      return exponent > 0
    end)
  ) or #exponents
end

--- The number of orders in which the factors of a monomial can be written. Bernstein's polynomials are the
--- monomials times this, and sum to 1.
---@param exponents integer[]
---@return number
function barycentric.multinomial(exponents)
  local value, total = 1, 0
  for _, exponent in ipairs(exponents) do
    for k = 1, exponent do
      total = total + 1
      value = value * total / k
    end
  end
  return value
end

--- The derivative along a direction in which coordinate k grows by slopes[k].
---@param p Polynomial
---@param slopes number[]
---@return Polynomial
function barycentric.derivative(p, slopes)
  local result = {}
  for _, key in ipairs(list.keys(p)) do
    local unit = 1
    for _, slope in ipairs(slopes) do
      local exponent = key // unit % BASE
      if exponent > 0 and slope ~= 0 then
        result[key - unit] = (result[key - unit] or 0) + p[key] * exponent * slope
      end
      unit = unit * BASE
    end
  end
  return result
end

--- The value of each polynomial at each point.
---@param polynomials Polynomial[]
---@param points number[][] barycentric coordinates
---@return number[][]
function barycentric.tabulate(polynomials, points)
  local monomials = list.memoized(function(key)
    return list.map(points, function(point)
      local value, rest = 1, key
      for _, coordinate in ipairs(point) do
        value, rest = value * coordinate ^ (rest % BASE), rest // BASE
      end
      return value
    end)
  end)
  return list.map(polynomials, function(p)
    local values = {}
    for index = 1, #points do
      values[index] = 0
    end
    for _, key in ipairs(list.keys(p)) do
      local coefficient, monomial = p[key], monomials(key)
      for index = 1, #points do
        values[index] = values[index] + coefficient * monomial[index]
      end
    end
    return values
  end)
end

return barycentric
