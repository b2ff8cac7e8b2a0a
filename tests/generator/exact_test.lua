local helpers = require("helpers")
local number = require("exact.number")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local equal, h, eps = helpers.equal, symbols.h, symbols.parameter("eps", 0)
local tests = {}

function tests.fractions_survive_floating_point()
  math.randomseed(1)
  for _ = 1, helpers.rounds do
    local n, d = math.random(-9999, 9999), math.random(1, 99999)
    equal(number.text(number.recover(n / d)), number.text(number.fraction(n, d)))
  end
  equal(number.text(number.recover(0.1)), "1/10")
  equal(number.recover(math.pi), math.pi)
  equal(number.recover(1e-300), 1e-300)
end

function tests.overflow_turns_into_floats()
  local big = number.fraction(3 ^ 30 // 1 | 0, 7)
  local square = number.mul(big, big)
  equal(math.type(square), "float")
  assert(math.abs(square / (3 ^ 60 / 49) - 1) < 1e-15)
end

function tests.equal_coefficients_cancel()
  assert(poly.is_zero((h + eps) ^ 2 - h * h - 2 * eps * h - eps ^ 2))
  assert(poly.is_zero(poly.of(1 / 3) * 3 - 1))
  assert(poly.is_zero(h ^ 3 / h - h ^ 2))
  assert(poly.is_zero(poly.call("sin", 2 * eps) - poly.call("sin", eps + eps)))
  assert(not poly.is_zero(poly.call("sin", 2 * eps) - poly.call("sin", eps)))
end

function tests.complex_coefficients()
  equal(poly.constant(poly.i * poly.i), -1)
  assert(poly.same((3 + 4 * poly.i) * poly.invert(3 + 4 * poly.i), poly.one))
end

function tests.substitution_reaches_inside_functions()
  local doubled = poly.substitution({ h = 2 * h })
  assert(poly.same(doubled(poly.call("exp", eps * h) / h ^ 2), poly.call("exp", 2 * h * eps) / (4 * h * h)))
end

return tests
