-- Whatever a file writes is read, or gets a warning with its line; a clean file gets none.
local helpers = require("helpers")

local tests = {}

local function notes_of(file, options)
  return table.concat(helpers.method(file, options).problem.notes, "\n")
end

local function content_of(path)
  local handle = assert(io.open(path))
  local text = handle:read("a")
  handle:close()
  return text
end

local LAPLACE = "local L = stencil { -1, 2, -1 } / h^2\n"

local function with_field(field)
  return LAPLACE .. "return { dim = 1, mass = identity, stiffness = L,\n" .. field .. " }"
end

local function with_smoother(body)
  return with_field("smoothers = { s = function(K, grid) return " .. body .. " end }, method = { smoother = 's' }")
end

local function with_line(line)
  return LAPLACE .. "local u, v = squares():field('u', 'lagrange', 1)\n"
    .. line .. "\nreturn { dim = 1, stiffness = L }"
end

function tests.files_that_do_not_do_what_they_say()
  for name, warning in pairs({
    ["patch-key"] = ":5: the key 'restricted' in the patch 'ras' is ignored",
    ["step-key-outside"] = ":5: the key 'weight' beside the steps",
    ["colour-as-number"] = ":8: a colour gives the number 0",
    ["colour-without-period"] = "add period = { 3, 3 }",
    ["assemble-without-period"] = "add period = { 4, 4 }",
    ["dot-of-three"] = ":3: dot is given 1 argument too many",
    ["key-twice"] = ":6: the key 'method' is given again, so its value on line 4",
    ["linear-on-quadratics"] = ":5: the prolongation is a stencil",
  }) do
    helpers.contains(notes_of(content_of("tests/inputs/slips/" .. name .. ".lua")), warning)
  end
end

function tests.each_dropped_input_is_named_with_its_line()
  for file, warning in pairs({
    [with_field("tableau = { A = { { 1 } }, b = { 1 }, order = 1 }")] = "the key 'order' in the tableau",
    [with_field("tableau = { A = { { 1 } }, a = { { 2 } }, b = { 1 } }")] = "the key 'a' in the tableau",
    [with_field("unknowns = { { 'u', at = { 0, y = 1 } } }")] = "the key 'y' in the position of 'u'",
    [with_field("patches = { omega = 0.5 }")] = "'omega' in patches is not a list of nodes",
    [with_field("smoothers = { pre = 2 }")] = "'pre' in smoothers is not a formula",
    [with_field("method = { post_smoother = 'gs', ['post-smoother'] = 'ilu' }")] = "method names 'post-smoother' twice",
    [with_field("method = { lambda = { 1, 2, step = 3 } }")] = "the key 'step' in the list for 'lambda'",
    [with_field("coarse = { stiffness = 2 * L }, method = { coarse = 'galerkin' }")] = "the coarse operator is R K P",
    [with_field("coarse = { tableau = { A = { { 1 } }, b = { 1 } } }")] = "the coarse tableau is only for",
    [with_field("prolongation = function(grid) return stencil { 1, 2, 1 } / (grid.factor or 2) end")] =
      "there is no field 'factor'",
    [with_smoother("K:lower(true) + K:diagonal()")] = "lower is given 1 argument too many",
    [with_smoother("inverse(K:diagonal(), 0.8)")] = "inverse is given 1 argument too many",
    [with_smoother("inverse(K:diagonal()), inverse(K)")] = "a function returns several values",
    [with_smoother("{ { inverse(K:diagonal()), weight = grid.omgea } }")] =
      "there is no field 'omgea', so it reads as nil; did you mean 'omega'?",
    [with_smoother("{ { inverse(K:diagonal()), period = { 2 } } }")] = "a step's period has no colour",
    [with_line("local _ = blocks { { L }, symmetric = true }")] = "the key 'symmetric' in the table for blocks",
    [with_line("local _ = vector { 1, 0, z = 1 }")] = "the key 'z' in the table for vector",
    [with_line("local _ = squares { { 1, 0 }, { 0, 1 }, skew = 1 }")] = "the key 'skew' in the table for squares",
    [with_line("local _ = grad(u, 1)")] = "grad is given 1 argument too many",
    [with_line("local _ = stencil({ 1 }, 2, 3)")] = "stencil is given 2 arguments too many",
    [with_line("local _ = param('a', 1, 2)")] = "param is given 1 argument too many",
    [with_line("local _ = lagrange(1, 2, 'equispaced', 4)")] = "lagrange is given 1 argument too many",
    [with_line("local _ = sqrt(2, 3)")] = "sqrt is given 1 argument too many",
    [with_line("local _ = option('n', 1) + option('n', 2)")] = "the option 'n' has two defaults",
    [with_line("method = { pre = 2 }")] = "'method' is assigned but never used",
    [with_line("local method = { pre = 2 }")] = "'method' is assigned but never used",
    [with_line("local _ = squares():field('w', 'spline', 3, 'equispaced')")] = "'equispaced' is ignored",
  }) do
    helpers.contains(notes_of(file), "test.lua:3: " .. warning)
  end
  helpers.contains(notes_of("return { dim = 1, stiffness = identity }, { pre = 2 }"), "returns several values")
  local typed = "return { dim = 1, mass = identity, stiffness = stencil { -1, 2, -1 } * 64^2 }"
  helpers.contains(notes_of(typed), "h = 1/64")
end

function tests.clean_files_get_no_message()
  for _, file in ipairs({
    with_line("local _ = grad(squares():field('w', 'lagrange', 1))"),
    with_line("eps = 2; L = eps * L"),
    with_line("local t = { a = 1, f = function() local b, a = 1, 2; return a + b end, { a = 2 }, s = 'a = 1, a = 2' }"),
    with_smoother("{ { inverse(K:diagonal()), colour = function(cell) return cell[1] == 0 end } }"),
    with_smoother("{ { inverse(K:diagonal()), colour = function(cell) return ({ true, false })[cell[1] + 1] end } }"),
    with_field("restriction = stencil { 1, 2, 1 } / 4"),
    with_field("restriction = import 'linear', scale = 1"),
    "return { dim = 1, mass = identity, stiffness = 2 * stencil { -1, 2, -1 } }",
    content_of("tests/inputs/in-time/coarse-diffusion.lua"),
  }) do
    helpers.equal(notes_of(file), "")
  end
end

function tests.a_coarse_table_on_other_unknowns_is_left_out_in_time()
  local method = helpers.method("qp1d", { algorithm = "mgrit" }, { degree = "4", coarse_degree = "2" })
  helpers.equal(#method.levels, 1)
  helpers.contains(table.concat(method.problem.notes), "coarse has other unknowns, so it is left out")
end

return tests
