-- Products of operators with inexact weights. What vanishes on paper, as curl grad does, must vanish here too:
-- a smoother would otherwise divide by what rounding left.
local number = require("exact.number")
local poly = require("exact.poly")

local cancellation = {}

local ROUNDING = 2.0 ^ -40 -- relative to the sum of a weight's terms without their signs

--- A weight with the factor `change(factor, monomial)` in each term.
---@param weight Poly
---@param change fun(factor: Number, m: Monomial): Number
---@return Poly
local function with_factors(weight, change)
  local result = poly.zero
  for m, factor in pairs(weight.terms) do
    result = result + poly.term(change(factor, m), m)
  end
  return result
end

---@param weight Poly
---@return Poly
function cancellation.unsigned(weight)
  return with_factors(weight, function(factor)
    return math.abs(number.float(factor))
  end)
end

--- The largest factor, and the least of those that are inexact.
---@param op Operator
---@return number, number
local function extremes(op)
  local largest, least = 0, math.huge
  for _, entry in ipairs(op.entries) do
    for _, factor in pairs(entry.weight.terms) do
      local size = math.abs(number.float(factor))
      largest, least = math.max(largest, size), math.min(least, math.type(factor) == "float" and size or least)
    end
  end
  return largest, least
end

--- Whether a product has a weight so small that it may be rounding.
---@param product Operator
---@param a Operator
---@param b Operator
---@return boolean
function cancellation.is_possible(product, a, b)
  return select(2, extremes(product)) <= 64 * ROUNDING * extremes(a) * extremes(b)
end

--- A weight without the terms that are rounding.
---@param weight Poly
---@param bound Poly? the same sum without signs
---@return Poly
function cancellation.cleaned(weight, bound)
  return with_factors(weight, function(factor, m)
    local size = bound and bound.terms[m] or 0
    return math.type(factor) == "float" and math.abs(factor) <= ROUNDING * math.abs(size) and 0 or factor
  end)
end

return cancellation
