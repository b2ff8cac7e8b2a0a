-- Computed integrals -> coefficients: fractions where they are such, and one value for all that differ by rounding,
-- so that symmetries can be proven and equal terms cancel.
local number = require("exact.number")
local poly = require("exact.poly")

local snap = {}

local ROUNDING = 2.0 ^ -44 -- relative to the largest value of a matrix

local known = {} -- by the size of a bin, then by bin

--- The function that converts values of at most a given size.
---@param largest number
---@return fun(x: number): Poly
function snap.within(largest)
  local width = ROUNDING * 2.0 ^ math.ceil(math.log(math.max(largest, 1e-30), 2) - 0.01)
  known[width] = known[width] or { [0] = { poly.zero, poly.zero } }
  local bins = known[width]
  return function(x)
    local size = math.abs(x)
    local bin = math.floor(size / width)
    local pair = bins[bin] or bins[bin - 1] or bins[bin + 1]
    if not pair then
      local value = poly.term(number.recover(size, math.min(width / size / 4, 1e-9)))
      pair = { value, -value }
      bins[bin] = pair
    end
    return pair[x < 0 and 2 or 1]
  end
end

--- Converts the `value` of each item of a list, and leaves out those that are zero.
---@generic T: { value: number|Poly }
---@param items T[]
---@return T[]
function snap.all(items)
  local largest, kept = 0, {}
  for _, item in ipairs(items) do
    largest = math.max(largest, math.abs(item.value))
  end
  local convert = snap.within(largest > 1e-12 and largest or 1e3)
  for _, item in ipairs(items) do
    item.value = convert(item.value)
    kept[#kept + 1] = item.value ~= poly.zero and item or nil
  end
  return kept
end

return snap
