local helpers = require("helpers")
local number = require("exact.number")
local operator = require("operators.operator")
local poly = require("exact.poly")
local symbols = require("exact.symbols")

local equal, contains, method = helpers.equal, helpers.contains, helpers.method
local tests = {}

local one_width = poly.substitution({ hx = symbols.h, hy = symbols.h, hz = symbols.h })

local function same(a, b)
  assert(operator.same(operator.map(a, one_width), operator.map(b, one_width)))
end

local function same_method(a, b)
  for _, part in ipairs({ "system", "restriction", "prolongation" }) do
    same(a.levels[1][part], b.levels[1][part])
  end
end

local function weight(op, ...)
  return number.text(poly.constant(operator.weight(op, operator.ORIGIN, 1, 1, { ... })))
end

local function stiffness(dim, expression)
  return method(("return { dim = %d, scale = 1, stiffness = %s }"):format(dim, expression)).problem.finest.stiffness
end

function tests.stencils_read_as_printed()
  local plane = stiffness(2, "stencil { { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }")
  equal(weight(plane, 1, 1, 0), "3")
  equal(weight(plane, -1, -1, 0), "7")
  equal(weight(stiffness(3, "stencil { { { 1 } }, { { 2 } }, { { 3 } } }"), 0, 0, -1), "1")
  same(
    stiffness(2, "tensor(stencil { 1, 2, 0 }, { 0, 1, 3 })"),
    stiffness(2, "offsets { { -1, 0, 1 }, { 0, 0, 2 }, { -1, 1, 3 }, { 0, 1, 6 } }")
  )
end

local PAPER = [[return { dim = 2, mass = h^2 / 36 * stencil { { 1, 4, 1 }, { 4, 16, 4 }, { 1, 4, 1 } },
  stiffness = 1 / 3 * stencil { { -1, -1, -1 }, { -1, 8, -1 }, { -1, -1, -1 } }, %s }]]
local HAT = "stencil { { 1, 2, 1 }, { 2, 4, 2 }, { 1, 2, 1 } }"

function tests.each_usual_way_to_give_the_transfers_is_the_same()
  for _, transfers in ipairs({
    "",
    "restriction = 1 / 16 * " .. HAT,
    "restriction = 1 / 4 * " .. HAT,
    "prolongation = 1 / 4 * " .. HAT,
  }) do
    local written = method(PAPER:format(transfers))
    same_method(written, method("fe2d"))
    local is_rescaled = transfers:find("16") ~= nil -- the rows of elements need the plain transpose
    equal(#written.problem.notes, is_rescaled and 1 or 0)
    equal(table.concat(written.problem.notes):find("multiplied by 4") ~= nil, is_rescaled)
  end
  same_method(
    method([[local hat = stencil { 1, 2, 1 }
    local fe = import "fe3d"
    return { dim = 3, mass = fe.mass, stiffness = fe.stiffness, restriction = tensor(hat, hat, hat) / 64 }]]),
    method("fe3d")
  )
end

function tests.the_rows_factor_is_found()
  for name, power in pairs({
    fe1d = 1,
    fe2d = 2,
    fe3d = 3,
    ["fe3d-lumped"] = 3,
    fd2d = 0,
    helmholtz2d = 0,
    qp2d = 2,
    stokes2d = 0,
    elasticity2d = 2,
    biharmonic2d = 0,
    jump2d = 2,
    ["convection-upwind2d"] = 0,
  }) do
    assert(poly.same(one_width(method(name).problem.finest.scale), symbols.h ^ power), name)
  end
  assert(
    poly.same(method("return { dim = 1, stiffness = stencil { 1, -4, 6, -4, 1 } }").problem.finest.scale, symbols.h ^ 4)
  )
  local clash = "return { dim = 1,\n mass = h * stencil { 1 }, stiffness = stencil { -1, 2, -1 }, %s }"
  helpers.refused(clash:format(""), {}, "test.lua:2:", "h^1", "h^2", "scale")
  assert(poly.same(method(clash:format("scale = h")).problem.finest.scale, symbols.h))
end

function tests.likely_slips_get_a_warning()
  local function notes(file)
    return table.concat(method(file).problem.notes, "\n")
  end
  contains(
    notes("return { dim = 1,\n stiffness = stencil { 1, -2, 1 } / h^2 }"),
    "test.lua:2: the stiffness looks like +Laplace"
  )
  contains(notes(PAPER:format("prolongation = 1 / 16 * " .. HAT)), "does not reproduce constants")
  contains(notes("return { dim = 1, stiffness = stencil [[ -0.7071 1.4143 -0.7071 ]] }"), "sum to 0.0001, nearly")
  contains(notes(PAPER:format("restriction = 1 / 8 * " .. HAT)), "sum to 2")
  for _, name in ipairs(require("1_load.bundle").names("stencils")) do
    equal(notes(name), "")
  end
end

function tests.degree_one_gives_the_papers_stencils()
  for dim = 1, 3 do
    same_method(method(("qp%dd"):format(dim), {}, { degree = "1" }), method(("fe%dd"):format(dim)))
  end
end

function tests.assembly_agrees_with_the_tensor_product()
  local file = [[local e = lagrange(2, 3)
    local function form(i, j) return %s end
    return { dim = 2, unknowns = e.unknowns, mass = form(),
      stiffness = form(1, 1) + form(2, 2) + form(1, 2), prolongation = e.prolongation() }]]
  same_method(
    method(file:format("e.operator(i, j)")),
    method(file:format("assemble { unknowns = e.unknowns, nodes = e.nodes, matrix = e.matrix(i, j) }"))
  )
end

-- Nested spaces and exact integration make the Galerkin operator the rediscretized one.
function tests.natural_transfers_give_the_coarse_element()
  for _, degrees in ipairs({ { "2", "1" }, { "2", "2" }, { "7", "3" }, { "16", "16" } }) do
    local settings = { degree = degrees[1], coarse_degree = degrees[2] }
    local galerkin = method("qp1d", { coarse = "galerkin" }, settings).levels[2].system
    local direct = method("qp1d", {}, { degree = degrees[2] }).levels[1].system
    for _, entry in ipairs((galerkin - direct).entries) do
      for _, term in ipairs(poly.terms(entry.weight)) do
        assert(math.abs(number.float(term.factor)) < 1e-9, degrees[1])
      end
    end
  end
  same(method("fe3d", { coarse = "galerkin" }, {}, 3).levels[3].system, method("fe3d").levels[1].system)
end

function tests.periodic_stencils_agree_with_periodic_elements()
  same(
    stiffness(1, "periodic({ 2 }, function(i) return i == 0 and stencil { -5, 6, -1 } or stencil { -1, 6, -5 } end)"),
    stiffness(
      1,
      [[assemble { nodes = { { 0 }, { 1 } }, period = { 2 },
      matrix = function(i) local k = 1 + 4 * i return { { k, -k }, { -k, k } } end }]]
    )
  )
end

return tests
