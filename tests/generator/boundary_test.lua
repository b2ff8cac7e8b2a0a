-- The key `boundary`, and the words that came with it.
local helpers = require("helpers")

local tests = {}

local LAPLACE = "stencil { -1, 2, -1 } / h^2"

local function with_boundary(value)
  return ("return {\n  dim = 1, stiffness = %s,\n  boundary = %s,\n}"):format(LAPLACE, value)
end

function tests.a_bad_condition_names_its_line()
  for value, message in pairs({
    ['{ rihgt = "neumann" }'] = "did you mean 'right'",
    ['{ top = "neumann" }'] = "neither a side (all, left, right)",
    ['{ left = { p = "neumann" } }'] = "no field",
    ['{ "neumann", "dirichlet" }'] = "each condition needs its side",
    ['"nuemann"'] = "no boundary condition",
    ["{ left = 0 }"] = "no boundary condition",
    ["robin()"] = "du/dn + a u = 0",
    ["ghost {}"] = "ghost takes 1 to",
    ['ghost { "a" }'] = "ghost takes 1 to",
  }) do
    helpers.refused(with_boundary(value), {}, "test.lua:3:", message)
  end
end

function tests.the_closest_rule_wins()
  helpers.equal(
    helpers.kernel(with_boundary('{ all = "neumann", right = robin(2) }')),
    helpers.kernel(with_boundary('{ right = robin(2), left = "natural" }'))
  )
end

function tests.a_file_keeps_its_own_x_robin_and_ds()
  local plain = helpers.kernel(("\nreturn { dim = 1, stiffness = 6 * %s }"):format(LAPLACE))
  for _, names in ipairs({
    "x, robin, ds = 1, 2, 3",
    "local x, robin, ds = 1, 2, 3",
  }) do
    local file = ("%s\nreturn { dim = 1, stiffness = x * robin * ds * %s }"):format(names, LAPLACE)
    helpers.equal(helpers.kernel(file), plain)
  end
end

function tests.a_parameter_may_be_named_x()
  local kernel = helpers.kernel('local x = param("x", 2)\nreturn { dim = 1, stiffness = x * ' .. LAPLACE .. " }")
  helpers.contains(kernel, ".varies = {0, 0, 0}")
  helpers.contains(helpers.kernel("return { dim = 1, stiffness = (1 + x) * " .. LAPLACE .. " }"), ".varies = {1, 0, 0}")
end

function tests.a_coordinate_that_the_domain_lacks_is_refused()
  helpers.refused("return {\n  dim = 1, stiffness = (1 + y) * " .. LAPLACE .. " }", {}, "test.lua:2:", "a 1D domain")
end

return tests
