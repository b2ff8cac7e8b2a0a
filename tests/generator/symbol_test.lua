local closed_form = require("4_symbols.closed_form")
local graph = require("4_symbols.graph")
local helpers = require("helpers")
local statements = require("6_emit.statements")
local structure = require("3_method.structure")

local equal, contains = helpers.equal, helpers.contains
local tests = {}

function tests.the_graph_simplifies_and_shares()
  local g = graph.new()
  local x, y = g:input("x", graph.LANE, {}), g:input("y", graph.LANE, {})
  equal(g:add(x, y), g:add(y, x))
  equal(g:mul(g:negate(x), g:negate(y)), g:mul(y, x))
  equal(g:sub(y, x), g:negate(g:sub(x, y)))
  equal(g:sub(x, x), g.zero)
  equal(g:mul(g:add(g:constant(3), g:constant(-2)), x), x)
  equal(g:add(g:mul(g.zero, y), x), x)
end

-- Random expressions, printed as C and read back as Lua, must have the value of the plain arithmetic.
function tests.printed_expressions_keep_their_value()
  math.randomseed(2)
  for _ = 1, 300 do
    local g, c = graph.new(), { [0] = 0.7, -1.3, 2.1 }
    local pool = { { g:constant(2), 2 }, { g:constant({ n = -1, d = 3 }), -1 / 3 } }
    for index = 0, 2 do
      pool[#pool + 1] = { g:input("c" .. index, graph.SCALAR, { array = "c", index = index }), c[index] }
    end
    for _ = 1, 12 do
      local a, b, choice = pool[math.random(#pool)], pool[math.random(#pool)], math.random(5)
      pool[#pool + 1] = choice == 1 and { g:add(a[1], b[1]), a[2] + b[2] }
        or choice == 2 and { g:sub(a[1], b[1]), a[2] - b[2] }
        or choice == 3 and { g:mul(a[1], b[1]), a[2] * b[2] }
        or choice == 4 and math.abs(a[2]) > 0.1 and { g:reciprocal(a[1]), 1 / a[2] }
        or { g:negate(a[1]), -a[2] }
    end
    local body = statements.of({ { re = pool[#pool][1], im = g.zero } }, "out")
    local code = table.concat(body.outer, "\n"):gsub("const double", "local") .. body.inner[1]:gsub("^.-=", " return")
    local value = load(code, "code", "t", { c = c, SPLAT = tonumber })()
    assert(math.abs(value - pool[#pool][2]) <= 1e-9 * (1 + math.abs(value)), code)
  end
end

function tests.symbols_vanish_at_zero_term_by_term()
  for _, name in ipairs({ "fe2d", "fe3d", "fourth-order2d", "triangles2d" }) do
    for _, layer in
      ipairs(closed_form.of(helpers.method(name).problem.finest.stiffness, closed_form.stable_basis)[1].layers)
    do
      for _, term in ipairs(layer.terms) do
        assert(term.ids[1] % 100 + term.ids[2] % 100 + term.ids[3] % 100 >= 2, name) -- two sines at least
      end
    end
  end
end

function tests.closed_forms_read_as_in_a_textbook()
  contains(
    select(2, helpers.run("show", "fe2d")),
    "stiffness_hat = 2/3 (4 - cos(theta_x) - cos(theta_y) - 2 cos(theta_x) cos(theta_y))"
  )
  contains(select(2, helpers.run("show", "stokes2d")), "stiffness_hat[u, p] = 2/hx i sin(theta_x/2)")
  contains(
    select(2, helpers.run("show", "fd1d", { format = "latex" })),
    "\\[ \\widehat{A}(\\theta) = \\frac{2}{{h}^{2}} \\left(1 - \\cos\\left(\\theta_x\\right)\\right) \\]"
  )
end

local function proven(name, options, settings)
  local found, flags = structure.prove(helpers.method(name, options, settings)), {}
  for flag, holds in pairs({
    x = found.mirror[1],
    y = found.mirror[2],
    xy = found.exchange[1],
    real = found.real,
    hermitian = found.hermitian,
    adjoint = found.adjoint_smoothers,
  }) do
    flags[#flags + 1] = holds and flag or nil
  end
  table.sort(flags)
  return table.concat(flags, " ")
end

function tests.only_true_symmetries_are_proven()
  equal(proven("fe2d"), "hermitian real")
  equal(proven("fd2d"), "hermitian real xy")
  equal(proven("fd2d", { smoother = "red-black" }), "hermitian real x xy y")
  equal(proven("fd2d", { smoother = "jacobi", coarsen = "2x1" }), "adjoint hermitian real x y")
  equal(proven("fe2d", { smoother = "line-x", ["post-smoother"] = "line-x-backward" }), "adjoint hermitian real x")
  equal(proven("rotated2d", { smoother = "jacobi" }), "adjoint hermitian real")
  equal(proven("convection-central2d", { smoother = "jacobi" }), "real")
  equal(proven("helmholtz2d", { smoother = "jacobi" }), "x xy y")
  equal(proven("cell-centred2d", { smoother = "jacobi" }), "real x xy y")
  equal(proven("stokes2d", { smoother = "vanka" }), "hermitian real x xy y") -- u and v as a vector
  equal(proven("elasticity2d", { smoother = "jacobi" }), "adjoint hermitian real x xy y")
  equal(proven("elasticity2d", { smoother = "line-x" }), "hermitian real x")
  equal(
    proven("qp2d", { smoother = "chebyshev" }, { degree = "5", coarse_degree = "5" }),
    "adjoint hermitian real x xy y"
  )
end

return tests
