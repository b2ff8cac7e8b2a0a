-- Each mistake gets one message, with its place in the user's file.
local helpers = require("helpers")

local refused = helpers.refused
local tests = {}

local function with_stiffness(expression)
  return ("return {\n  dim = 2,\n  stiffness = %s,\n}"):format(expression)
end

local function with_field(field)
  return ("local L = import('fd2d').stiffness\nreturn { dim = 2, stiffness = L,\n  %s }"):format(field)
end

function tests.mistakes_in_a_stencil()
  for expression, message in pairs({
    ["stencil { { 1, 2, 3 }, { 1, 2 }, { 1, 2, 3 } }"] = "ragged: row 2 has 2 entries, and the first has 3",
    ["stencil { { 1, 2, 3 }, 4, { 1, 2, 3 } }"] = "ragged",
    ["stencil { { -1, 1 }, { 1, -1 } }"] = "even size",
    ["stencil { -1, 2, -1 }"] = "1D stencil, but dim is 2",
    ["stencil { { 0, -1, 0 }, { -1, 0, -1 }, { 0, -1, 0 } }"] = "zero diagonal",
    ["stencil { { 0 / 0 } }"] = "NaN",
    ["stencil { { 1 } } * sqrt(-1)"] = "NaN",
    ["stencil { { 1 / 0 } }"] = "infinite",
    ["stencil { { 1 } } / 0"] = "division by zero",
    ["stencil { { 'one' } }"] = "not a string",
    ["stencil { { 1, nil, 1 } }"] = "item 2 is missing",
    ["stencil {}"] = "empty",
    ["stencil { { 0 } }"] = "stiffness is zero",
    ["stencill { { 1 } }"] = "did you mean 'stencil'",
    ["{ { 1 } }"] = "write stencil { ... }",
    ["stencil { { 1 } } + 1"] = "c * identity",
    ["offsets { { 0, 0, 1 }, { 0.3, 0, 1 } }"] = "no unknown",
    ["offsets { { 0, 0, 1 }, { 99, 0, 1 } }"] = "limit is 65",
    ["h > 0 and identity"] = "cannot be compared",
    ["param('a b', 1) * identity"] = "needs a name",
    ["import 'fd4d'"] = "did you mean",
    ["stencil { { 1 } } / h**2"] = "as in h^2",
    ["stencil { { 1 } } / 2h"] = "2 * h",
    ["stencil { { 1 } }, % the centre"] = "not with %",
    ["stencil { { 1 } } * 2 % weight"] = "not with %",
    ["stencil { { 1 } }, # the centre"] = "not with #",
    ["eps * stencil { { 1 } }"] = 'local eps = param("eps", DEFAULT)',
    ["stencil { { 1 } } stencil"] = "expected",
    ["lagrange(3, 11).stiffness"] = "limit",
  }) do
    refused(with_stiffness(expression), {}, "test.lua:3:", message)
  end
end

function tests.mistakes_in_the_table()
  refused(with_field("masss = identity"), {}, "test.lua:3: unknown key 'masss'; did you mean 'mass'?")
  refused(with_field("coarse = { stifness = L }"), {}, "test.lua:3:", "did you mean 'stiffness'")
  refused(with_field("method = { smoother = 'jacoby' }"), {}, "test.lua:3:", "did you mean 'jacobi'")
  refused(with_field("restriction = stencil { 1, 2, 1 }"), {}, "test.lua:3:", "1D")
  refused(with_field("centering = 'centre', restriction = import 'injection'"), {}, "use constant")
  refused("return { dim = 4, stiffness = identity }", {}, "test.lua:1: dim must be 1, 2 or 3")
  refused("return { stiffness = identity }", {}, "'dim' is missing")
  refused("{ dim = 1, stiffness = identity }", {}, "test.lua:1:", "'return' is missing")
  refused("dim = 1\nstiffness = identity", {}, "'return' is missing")
  refused("dim = 1,\nstiffness = identity,", {}, "'return' is missing")
  refused("return stencil { 1 }", {}, "must return a table")
end

function tests.an_error_in_a_system_names_the_block()
  local system = "local L = import('fd2d').stiffness\nreturn { dim = 2, unknowns = { 'u', { 'p', at = 'centre' } },\n"
    .. "stiffness = blocks %s }"
  refused(
    system:format("{ { L, stencil { { 1, 0, 1 } } }, { 0, L } }"),
    {},
    "test.lua:3:",
    "block (u, p) of the stiffness needs an even size along x"
  )
  refused(system:format("{ { L, 0 }, { 0, stencil { 1 } } }"), {}, "block (p, p) of the stiffness is a 1D stencil")
  refused(system:format("{ { L, 0 }, { 2, L } }"), {}, "block (2, 1)")
  refused(system:format("{ { L, 0 }, { L } }"), {}, "row 2")
  refused(system:format("{ { L, 0 }, { 0, 0 } }"), {}, "equation of 'p'")
end

function tests.combinations_without_meaning()
  refused("fd2d", { smoother = "line-z" }, "no z axis")
  refused("fd2d", { smoother = "plane-xy" }, "direct solve")
  refused("fd1d", { smoother = "ilu" }, "direct solve")
  refused("stokes2d", { smoother = "ilu" }, "single unknown")
  refused("fd2d", { smoother = "chebyshev-backward" }, "no direction")
  refused("fd2d", { smoother = "block-jacobi:2x2x2" }, "each of the 2 axes")
  refused("fd2d", { smoother = "block-jacobi:64" }, "1024")
  refused("fd2d", { smoother = "patch" }, "'patches'")
  refused("fe2d", { coarsen = "2x1" }, "hx, hy", "galerkin")
  refused("fd2d", { coarsen = "1" }, "leaves the grid as it is")
  refused("qp2d", { coarsen = "3" }, "fixes the coarsening")
  refused("fd2d", { coarse = "galerkn" }, "did you mean 'galerkin'")
  for _, other in ipairs({ "cg", "ilu1", "ilut", "bjacobi", "l1-jacobi", "line-xy", "chebyshev3", "zebra" }) do
    refused("fd2d", { smoother = other }, "the choices are")
  end
end

function tests.a_file_can_only_compute()
  for name in ("io os package debug require load dofile _G getmetatable pcall"):gmatch("%S+") do
    refused(with_stiffness(name), {}, "test.lua:3:", "can only compute")
  end
  for _, name in ipairs({ "../fd2d", "/etc/fd2d", ".hidden", "a\\\\b" }) do
    refused(with_stiffness(("import '%s'"):format(name)), {}, "no folders")
  end
  refused(string.dump(load("return 1")), {}, "compiled Lua chunk")
  refused(with_stiffness("h.terms"), {}, "not a method")
  refused("identity.entries = {}", {}, "cannot be changed")
  refused("local t = {}\nfor i = 1, 500 do t = { t } end\nreturn t", {}, "nested")
  refused("local function f() return 1 + f() end\nreturn f()", {}, "test.lua:1:", "overflow")
end

return tests
