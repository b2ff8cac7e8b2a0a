-- The rows' factor, and the messages about weights that were typed with a slip.
local helpers = require("helpers")
local operator = require("operators.operator")
local scaling = require("2_problem.scaling")

local equal, contains = helpers.equal, helpers.contains
local tests = {}

local function read(fields, options)
  local problem = helpers.method(("return { %s }"):format(fields), options).problem
  return scaling.power(problem.finest.scale), table.concat(problem.notes, "\n"), problem.finest
end

function tests.clean_stencils_get_their_power_and_no_message()
  for stiffness, expected in pairs({
    ["stencil { -1, 2, -1 }"] = 2,
    ["stencil { -1, 1, 0 }"] = 1,
    ["stencil { -1, 1, 0 } / h"] = 0,
    ["stencil { 1, -4, 3, 0, 0 } / 2"] = 1,
    ["stencil { 1, -16, 30, -16, 1 } / 12"] = 2,
    ["stencil { 1, 4, 1 } * h"] = 1,
    ["stencil { -1, 2, -1 } / h^2 + h^2 * identity"] = 0,
    ["stencil { -1, 2, -1 } / h + stencil { -1, 0, 1 }"] = 1,
    ["stencil { -1, 2, -1 } + h * stencil { -1, 1, 0 }"] = 2,
    ["stencil { -1, 2 * (cos(param('a', 1))^2 + sin(param('a', 1))^2), -1 } / h^2"] = 0,
  }) do
    local power, notes = read("dim = 1, stiffness = " .. stiffness)
    assert(power == expected and notes == "", ("%s: h^%d %s"):format(stiffness, power, notes))
  end
end

function tests.a_term_typed_into_the_numbers_changes_no_power()
  for stiffness, expected in pairs({
    ["stencil { -1, 2.1, -1 } / h^2"] = { 0, "reaction term (its weights sum to 0.1)" },
    ["stencil { -1, 50, -1 } / h^2"] = { 0, "+ c * identity" },
    ["stencil { -1, 2, 1 } / h^2"] = { 0, "reaction" },
    ["stencil { -1.1, 2, -0.9 } / h^2"] = { 0, "convection" },
    ["stencil { -1.1, 2, -0.9 } / h"] = { 1, "scale = h^0" },
    ["stencil { -1, 2.1, -1 }"] = { 2, "+ h^2 * c * identity" },
    ["stencil { -1, 2, -1 } + param('c', 0) * identity"] = { 2, "reaction" },
    ["stencil { 1, -4.1, 6.2, -4.1, 1 }"] = { 4, "order 2" },
    ["stencil { -1.8, 2, -0.2 }"] = { 1, "scale = h^2" },
    ["stencil { -1, 2, -1 } / h^3"] = { 0, "order 2" },
  }) do
    local power, notes = read("dim = 1, mass = identity, stiffness = " .. stiffness)
    equal(power, expected[1])
    contains(notes, expected[2])
  end
  local typed = "dim = 1, mass = identity, stiffness = stencil { -1, 2.1, -1 } / h^2"
  equal(select(2, read(typed, { coarse = "galerkin" })), "")
  equal(select(2, read(typed .. ", coarse = { stiffness = stencil { -1, 2.4, -1 } / h^2 }")), "")
  equal(read("dim = 1, mass = h * stencil { 1, 4, 1 }, stiffness = stencil { -1.1, 2, -0.9 } / h"), 1)
  equal(read("dim = 1, mass = stencil { 1 } / h^2, stiffness = stencil { -1, 2, -1 } / h^4"), -2)
end

function tests.unknowns_of_one_element_need_no_common_field()
  equal(
    read([[dim = 1, unknowns = { "end", { "middle", at = "centre" } }, stiffness = blocks {
    { stencil { 1, 14, 1 }, stencil { -8, -8 } }, { stencil { -8, -8 }, stencil { 16 } } } / h]]),
    1
  )
end

function tests.rounded_decimals_are_their_fractions()
  for typed, exact in pairs({
    ["stencil [[ -0.3333 0.6667 -0.3333 ]]"] = "stencil { -1, 2, -1 } / 3",
    ["stencil { -0.33, 0.67, -0.33 }"] = "stencil { -1, 2, -1 } / 3",
    ["stencil { 0.0833333, -1.33333, 2.5, -1.33333, 0.0833333 }"] = "stencil { 1, -16, 30, -16, 1 } / 12",
    ["offsets { { -1, -0.1666 }, { 0, 0.3333 }, { 1, -0.1666 } }"] = "stencil { -1, 2, -1 } / 6",
    ["stencil { -0.333333333333, 0.666666666667, -0.333333333333 }"] = "stencil { -1, 2, -1 } / 3",
    ["assemble { nodes = { { 0 }, { 1 } }, matrix = { { 0.3334, -0.3333 }, { -0.3333, 0.3334 } } }"] = false,
    ["stencil { -1, 2.01, -1 }"] = false,
    ["stencil { -1.25, 2.33, -0.75 }"] = false,
  }) do
    local _, notes, grid = read("dim = 1, stiffness = " .. typed)
    equal(notes:find("fractions that they round") ~= nil, exact ~= false)
    assert(not exact or operator.same(grid.stiffness, select(3, read("dim = 1, stiffness = " .. exact)).stiffness))
  end
end

function tests.a_width_with_a_value_names_the_option()
  local file = "\n%s\nreturn { dim = 1, stiffness = stencil { -1, 2, -1 } / h^2 }"
  for line, option in pairs({
    ["h = 1/64"] = "--h",
    ["local h = 1/64"] = "--h",
    ["local n, hx <const> = 64, 1/64 -- not h"] = "--hx",
    ["local h = param('h', 0.1)"] = "--h",
    ["local h = hx"] = false,
    ["-- local h = 1/64"] = false,
    ["local width, method = 1/64, { h = 1/64 }"] = false,
  }) do
    local notes = table.concat(helpers.method(file:format(line)).problem.notes)
    assert(
      option and notes:find("^test.lua:2: .* with " .. option:gsub("%-", "%%-") .. "$") or notes == "" and not option,
      line
    )
  end
end

return tests
