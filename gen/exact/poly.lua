-- Exact coefficients: sums of numbers times monomials in the widths, the parameters and functions of them.
-- The form is canonical, so a coefficient that cancels is known to be zero.
local fail = require("base.fail")
local list = require("base.list")
local monomial = require("exact.monomial")
local number = require("exact.number")

local poly = {}

---@class Poly
---@field terms table<Monomial, Number>
local Poly = { __name = "symbolic value" }

---@param terms table<Monomial, Number>
---@return Poly
local function new(terms)
  return setmetatable({ terms = terms }, Poly)
end

---@param value any
---@return boolean
function poly.is(value)
  return getmetatable(value) == Poly
end

---@param value any
---@return boolean
function poly.is_scalar(value)
  return type(value) == "number" or poly.is(value)
end

---@param factor Number
---@param m Monomial?
---@return Poly
function poly.term(factor, m)
  return new(factor == 0 and {} or { [m or monomial.one] = factor })
end

---@param fields Atom
---@return Poly
function poly.atom(fields)
  return poly.term(1, monomial.of({ [monomial.atom(fields)] = 1 }))
end

--- A value from a stencil file as a coefficient.
---@param value any
---@return Poly
function poly.of(value)
  if poly.is(value) then
    return value
  elseif type(value) ~= "number" then
    fail.here("a weight must be a number or a symbolic value, not %s", value == nil and "nil" or "a " .. type(value))
  elseif value ~= value then
    fail.here("a weight is not a number (NaN); look for 0/0 or the root of a negative number")
  elseif math.abs(value) == math.huge then
    fail.here("a weight is infinite; look for a division by zero")
  end
  return poly.term(number.recover(value))
end

poly.zero, poly.one = poly.term(0), poly.term(1)
poly.i = poly.atom({ key = "i", kind = "imaginary", name = "i" })

---@param terms table<Monomial, Number>
---@param m Monomial
---@param factor Number
local function accumulate(terms, m, factor)
  local sum = terms[m] and number.add(terms[m], factor) or factor
  terms[m] = sum ~= 0 and sum or nil
end

--- The terms in a fixed order.
---@param p Poly
---@return { monomial: Monomial, factor: Number }[]
function poly.terms(p)
  if not p.sorted then
    p.sorted = {}
    for m, factor in pairs(p.terms) do
      p.sorted[#p.sorted + 1] = { monomial = m, factor = factor }
    end
    table.sort(p.sorted, function(a, b)
      return a.monomial.key < b.monomial.key
    end)
  end
  return p.sorted
end

---@param p Poly
---@param q Poly
---@return Poly
function poly.add(p, q)
  local terms = {}
  for m, factor in pairs(p.terms) do
    terms[m] = factor
  end
  for m, factor in pairs(q.terms) do
    accumulate(terms, m, factor)
  end
  return new(terms)
end

---@param p Poly
---@param by Number
---@return Poly
function poly.scale(p, by)
  local terms = {}
  for m, factor in pairs(p.terms) do
    accumulate(terms, m, number.mul(factor, by))
  end
  return new(terms)
end

---@param p Poly
---@param q Poly
---@return Poly
function poly.mul(p, q)
  local constant = p.terms[monomial.one]
  if constant and next(p.terms, (next(p.terms))) == nil then
    return poly.scale(q, constant)
  end
  local terms = {}
  for _, left in ipairs(poly.terms(p)) do
    for m, factor in pairs(q.terms) do
      local product, value = monomial.mul(left.monomial, m), number.mul(left.factor, factor)
      local imaginary, rest = monomial.split(product, "imaginary")
      if imaginary.key == "i^2" then
        product, value = rest, number.negate(value)
      end
      accumulate(terms, product, value)
    end
  end
  return new(terms)
end

---@param p Poly
---@return boolean
function poly.is_zero(p)
  return next(p.terms) == nil
end

--- The value of a coefficient that has no symbols in it.
---@param p Poly
---@return Number?
function poly.constant(p)
  local m, factor = next(p.terms)
  if not m then
    return 0
  end
  return m == monomial.one and next(p.terms, m) == nil and factor or nil
end

---@param p Poly
---@param q Poly
---@return boolean
function poly.same(p, q)
  for m, factor in pairs(p.terms) do
    if not (q.terms[m] and number.same(factor, q.terms[m])) then
      return false
    end
  end
  return #poly.terms(p) == #poly.terms(q)
end

--- Real and imaginary part; every atom but i is real.
---@param p Poly
---@return Poly, Poly
function poly.parts(p)
  local re, im = {}, {}
  for m, factor in pairs(p.terms) do
    local imaginary, rest = monomial.split(m, "imaginary");
    (imaginary == monomial.one and re or im)[rest] = factor
  end
  return new(re), new(im)
end

---@param p Poly
---@return Poly
function poly.conjugate(p)
  local re, im = poly.parts(p)
  return poly.is_zero(im) and p or re - poly.i * im
end

--- Whether an atom that passes `test` occurs anywhere, inside functions too.
---@param p Poly
---@param test fun(atom: Atom): boolean
---@return boolean
function poly.uses(p, test)
  for m in pairs(p.terms) do
    for _, factor in ipairs(m.factors) do
      if test(factor.atom) or factor.atom.argument and poly.uses(factor.atom.argument, test) then
        return true
      end
    end
  end
  return false
end

--- The functions that a call can name, for plain numbers.
---@type table<string, fun(x: number): number>
poly.FUNCTIONS = setmetatable({
  tanh = function(x)
    return math.abs(x) < 1e-4 and x - x ^ 3 / 3 or 1 - 2 / (math.exp(2 * x) + 1)
  end,
  heaviside = function(x)
    return x > 0 and 1 or x < 0 and 0 or 0.5
  end,
}, { __index = math })

--- An atom for a function of a real coefficient; "reciprocal" is 1 / p.
---@param name string
---@param p Poly
---@return Poly
function poly.call(name, p)
  if not poly.is_zero(select(2, poly.parts(p))) then
    fail.here("%s of a complex value is not supported; write out its real and imaginary parts", name)
  elseif name ~= "reciprocal" and poly.uses(p, function(atom)
    return atom.kind == "time"
  end) then
    fail.here("%s of the time operators a and b is not supported; sums, products and quotients of them are", name)
  elseif poly.constant(p) and poly.FUNCTIONS[name] then
    return poly.of(poly.FUNCTIONS[name](number.float(poly.constant(p))))
  end
  local key = list.map(poly.terms(p), function(term)
    return number.text(term.factor) .. " " .. term.monomial.key
  end)
  return poly.atom({ key = name .. "(" .. table.concat(key, "+") .. ")", kind = "call", name = name, argument = p })
end

--- A function of math that also takes symbolic values.
---@param name string
---@return fun(x: number|Poly, ...): number|Poly
function poly.elementary(name)
  ---@param x any
  ---@return number|Poly
  local function of(x)
    return poly.is(x) and poly.call(name, x) or poly.FUNCTIONS[name](x)
  end
  return name ~= "log" and of or function(x, base)
    return not base and of(x) or (poly.is(x) or poly.is(base)) and of(x) / of(base) or math.log(x, base)
  end
end

--- The same value with its real and its imaginary part as one term each, which generated code sums just once.
---@param p Poly
---@return Poly
function poly.gathered(p)
  local parts = list.map({ poly.parts(p) }, function(part)
    return #poly.terms(part) > 1 and poly.call("sum", part) or part
  end)
  return parts[1] + poly.i * parts[2]
end

---@param p Poly
---@return Poly
function poly.invert(p)
  local re, im = poly.parts(p)
  local terms = poly.terms(p)
  if #terms == 0 then
    fail.here("division by zero")
  elseif not poly.is_zero(im) then
    return poly.conjugate(p) * poly.invert(re * re + im * im)
  elseif #terms == 1 then
    return poly.term(number.invert(terms[1].factor), monomial.invert(terms[1].monomial))
  end
  -- A power of h that all terms share stays outside, where the scaling rule can see it.
  local lowest = terms[1].monomial
  for _, term in ipairs(terms) do
    lowest = monomial.degree(term.monomial, "width") < monomial.degree(lowest, "width") and term.monomial or lowest
  end
  local outside = poly.term(1, monomial.invert((monomial.split(lowest, "width"))))
  return outside * poly.call("reciprocal", p * outside)
end

---@param p Poly
---@param exponent integer
---@return Poly
function poly.power(p, exponent)
  local base, result = exponent < 0 and poly.invert(p) or p, poly.one
  for _ = 1, math.abs(exponent) do
    result = poly.mul(result, base)
  end
  return result
end

--- Returns a function that replaces the atoms with the given keys in a coefficient.
---@param values table<string, Poly>
---@return fun(p: Poly): Poly
function poly.substitution(values)
  local images = {}
  ---@param p Poly
  ---@return Poly
  local function substitute(p)
    local result = poly.zero
    for _, term in ipairs(poly.terms(p)) do
      local m = term.monomial
      if not images[m] then
        local image = poly.one
        for _, factor in ipairs(m.factors) do
          local atom = factor.atom
          local base = values[atom.key] or atom.argument and poly.call(atom.name, substitute(atom.argument))
          image = image * poly.power(base or poly.atom(atom), factor.power)
        end
        images[m] = image
      end
      result = poly.add(result, poly.scale(images[m], term.factor))
    end
    return result
  end
  return substitute
end

--- A metamethod that hands over to the right operand when that is a stencil or an operator.
---@param event string
---@param action fun(p: Poly, q: Poly): Poly
local function arithmetic(event, action)
  Poly[event] = function(left, right)
    local other = type(right) == "table" and not poly.is(right) and getmetatable(right)
    if other and other[event] then
      return other[event](left, right)
    end
    return action(poly.of(left), poly.of(right))
  end
end

arithmetic("__add", poly.add)
arithmetic("__mul", poly.mul)
arithmetic("__sub", function(p, q)
  return poly.add(p, poly.scale(q, -1))
end)
arithmetic("__div", function(p, q)
  return poly.mul(p, poly.invert(q))
end)
arithmetic("__pow", function(p, q)
  local exponent = poly.constant(q)
  if math.type(exponent) == "integer" and math.abs(exponent) <= 64 then
    return poly.power(p, exponent)
  elseif exponent and number.float(exponent) == 0.5 then
    return poly.call("sqrt", p)
  end
  return poly.call("exp", q * poly.call("log", p))
end)

---@param p Poly
---@return Poly
function Poly.__unm(p)
  return poly.scale(p, -1)
end

function Poly.__lt()
  fail.here(
    "h, x and parameters have no value yet and cannot be compared; use abs() or heaviside(), or option() for a "
      .. "fixed value"
  )
end
Poly.__le = Poly.__lt

return poly
