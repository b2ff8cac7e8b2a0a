-- Decimals that a program printed -> the fractions that they were.
local fail = require("base.fail")
local list = require("base.list")
local notes = require("base.notes")
local number = require("exact.number")

local rounding = {}

local HIGHEST_ORDER = 4
local NOISE = 2.0 ^ -48

--- The decimal places and the significant digits of the shortest text for x.
---@param x number
---@return integer, integer
local function digits_of(x)
  local digits, exponent = ("%.14e"):format(math.abs(x)):gsub("%.", ""):match("^(%d-)0*e(.*)$")
  return math.max(0, #digits - 1 - tonumber(exponent)), #digits
end

--- The simplest fraction that gives x when it is rounded, or cut, after `places` decimals. A denominator past the
--- root of their range fits any number, and means nothing.
---@param x number
---@param places integer
---@return number?, string?
local function fraction_of(x, places)
  local unit, size = 10.0 ^ -places, math.abs(x)
  for d = 2, math.floor(math.min(1 / math.sqrt(unit) * 0.75, 10000)) do
    local n = math.floor(size * d + 0.5)
    local excess = (n / d - size) / unit
    if n % d ~= 0 and excess >= -0.5001 and excess < 0.9999 then
      return (x < 0 and -n or n) / d, ("%s is %s%d/%d"):format(number.text(x), x < 0 and "-" or "", n, d)
    end
  end
end

--- How many orders of moments vanish, from the weights' sum on.
---@param values number[]
---@param offsets number[][]?
---@return integer
local function vanishing_orders(values, offsets)
  for order = 0, offsets and HIGHEST_ORDER or 0 do
    local sum, size = 0, 0
    for index, value in ipairs(values) do
      local at = offsets and offsets[index]
      local term = value * (at and at[1] + math.sqrt(2) * at[2] + math.sqrt(5) * at[3] or 1) ^ order
      sum, size = sum + term, size + math.abs(term)
    end
    if math.abs(sum) > NOISE * size then
      return order
    end
  end
  return HIGHEST_ORDER + 1
end

--- Replaces decimals by the simple fractions that they round, if more moments then vanish, and says so.
---@param values any[] left alone unless all are plain numbers
---@param offsets number[][]? where each one stands; without them only the sum counts
---@return any[]
function rounding.restore(values, offsets)
  local most_places, most_digits = 0, 0
  for _, value in ipairs(values) do
    if type(value) ~= "number" or value - value ~= 0 then
      return values
    elseif value % 1 ~= 0 then
      local places, digits = digits_of(value)
      most_places, most_digits = math.max(most_places, places), math.max(most_digits, digits)
    end
  end
  if most_places < 2 or most_digits == 15 then
    return values
  end
  local example
  local restore = list.memoized(function(value)
    local places, digits = digits_of(value)
    local fraction, text = fraction_of(value, digits == most_digits and math.max(places, 2) or most_places)
    example = example or fraction and fraction ~= value and text or nil
    return fraction or value
  end)
  local restored = list.map(values, function(value)
    return value % 1 == 0 and value or restore(value)
  end)
  if not example or vanishing_orders(restored, offsets) <= vanishing_orders(values, offsets) then
    return values
  end
  notes.say(
    fail.place(),
    "the decimals are read as the fractions that they round (%s), since the weights then cancel; "
      .. "to keep them as typed, add the difference as a term of its own",
    example
  )
  return restored
end

return rounding
