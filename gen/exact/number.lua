-- Numbers that stay exact while they can: integers, fractions { n, d }, and floats for the rest.
local number = {}

---@alias Number integer|number|{ n: integer, d: integer }

local LARGEST = 2.0 ^ 61
local ROUNDING = 2.0 ^ -48 -- a float sum this far below its terms is what rounding left of zero

---@param a integer
---@param b integer
---@return integer
function number.gcd(a, b)
  while b ~= 0 do
    a, b = b, a % b
  end
  return math.abs(a)
end

---@param a integer
---@param b integer
---@return integer
function number.lcm(a, b)
  return a // number.gcd(a, b) * b
end

--- n / d in lowest terms.
---@param n integer
---@param d integer
---@return Number
function number.fraction(n, d)
  local divisor = number.gcd(n, d) * (d < 0 and -1 or 1)
  n, d = n // divisor, d // divisor
  return d == 1 and n or { n = n, d = d }
end

--- Numerator and denominator; nothing for a float.
---@param x Number
---@return integer?, integer?
function number.parts(x)
  if type(x) == "table" then
    return x.n, x.d
  elseif math.type(x) == "integer" then
    return x, 1
  end
end

---@param x Number
---@return number
function number.float(x)
  return type(x) == "table" and x.n / x.d or x + 0.0
end

--- The fraction that Lua rounded to `x`, so that 1 / 3 is a third; `x` itself if there is none.
---@param x number finite
---@param tolerance number? relative; a few units in the last place by default
---@return Number
function number.recover(x, tolerance)
  if math.abs(x + 0.0) > 2 ^ 53 then
    return x + 0.0
  elseif math.tointeger(x) then
    return math.tointeger(x)
  end
  local size = math.abs(x)
  local n, d, n_before, d_before, rest = 1, 0, 0, 1, size
  while rest < 2 ^ 40 do
    local whole = math.floor(rest)
    n, n_before, d, d_before = whole * n + n_before, n, whole * d + d_before, d
    -- Past this size a close fraction exists for any number, and means nothing.
    if (n + 0.0) * d * (tolerance or 1e-15) > 1e-3 then
      break
    elseif math.abs(n / d - size) <= (tolerance or 5e-16) * size then
      return number.fraction(x < 0 and -n or n, d)
    end
    rest = 1 / (rest - whole)
  end
  return x
end

---@param x Number
---@param y Number
---@return Number
function number.add(x, y)
  local a, b = number.parts(x)
  local c, d = number.parts(y)
  if a and c and (math.abs(a + 0.0) + b) * (math.abs(c + 0.0) + d) < LARGEST then
    return number.fraction(a * d + c * b, b * d)
  end
  x, y = number.float(x), number.float(y)
  return math.abs(x + y) <= ROUNDING * math.abs(x) and 0 or x + y
end

---@param x Number
---@param y Number
---@return Number
function number.mul(x, y)
  local a, b = number.parts(x)
  local c, d = number.parts(y)
  if a and c and math.abs((a + 0.0) * c) < LARGEST and (b + 0.0) * d < LARGEST then
    return number.fraction(a * c, b * d)
  end
  local product = number.float(x) * number.float(y)
  return product == 0 and 0 or product
end

---@param x Number
---@return Number
function number.negate(x)
  return type(x) == "table" and { n = -x.n, d = x.d } or -x
end

---@param x Number not zero
---@return Number
function number.invert(x)
  local n, d = number.parts(x)
  return n and number.fraction(d, n) or 1 / x
end

--- Equality: exact for fractions, up to rounding for floats.
---@param x Number
---@param y Number
---@return boolean
function number.same(x, y)
  local a, b = number.parts(x)
  local c, d = number.parts(y)
  if a and c then
    return a == c and b == d
  end
  x, y = number.float(x), number.float(y)
  return math.abs(x - y) <= 1e-12 * math.abs(x)
end

--- "3", "1/3", or the shortest decimal that reads back as the same float.
---@param x Number
---@return string
function number.text(x)
  local n, d = number.parts(x)
  if n then
    return d == 1 and ("%d"):format(n) or ("%d/%d"):format(n, d)
  end
  local short = ("%.15g"):format(x)
  return tonumber(short) == x and short or ("%.17g"):format(x)
end

--- cos and sin of k/n of a full turn, exact where they are rational.
---@param k integer
---@param n integer
---@return Number, Number
function number.turn(k, n)
  local angle = 2 * math.pi * (k % n) / n
  local cos, sin = math.cos(angle), math.sin(angle)
  return math.abs(cos) < 1e-12 and 0 or number.recover(cos, 1e-14),
    math.abs(sin) < 1e-12 and 0 or number.recover(sin, 1e-14)
end

return number
