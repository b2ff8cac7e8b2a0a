-- Weak forms: the identities of vector calculus, and mistakes.
local helpers = require("helpers")
local source = require("1_load.source")
local host = require("host")

local tests = {}

local function value_of(text)
  host.files["test.lua"] = text
  return source.load("test.lua", {}).value
end

function tests.curl_grad_and_div_curl_vanish()
  for _, case in ipairs({ { "triangles", 3 }, { "squares", 2 }, { "tetrahedra", 2 }, { "cubes", 1 } }) do
    local products = value_of(([[
      local mesh, k = %s(), %d
      local phi, E = mesh:field("phi", "lagrange", k), mesh:field("E", "nedelec", k)
      local G = interpolate(grad(phi), E)
      if mesh.dim == 2 then
        local C = interpolate(curl(E), mesh:field("b", "discontinuous", k - 1))
        return { parts = { G, C }, zero = { C * G } }
      end
      local B = mesh:field("B", "raviart-thomas", k)
      local C, D = interpolate(curl(E), B), interpolate(div(B), mesh:field("q", "discontinuous", k - 1))
      return { parts = { G, C, D }, zero = { C * G, D * C } }
    ]]):format(table.unpack(case)):gsub("mesh.dim == 2", tostring(case[1] == "triangles" or case[1] == "squares")))
    for _, part in ipairs(products.parts) do
      assert(#part.entries > 0, case[1])
    end
    for _, product in ipairs(products.zero) do
      helpers.equal(#product.entries, 0)
    end
  end
end

function tests.mistakes_in_a_form_are_shown_at_their_line()
  local file = [[
local mesh = triangles()
local u, v = mesh:field("u", "lagrange", 1)
local w, z = mesh:field("w", "discontinuous", 1, "vector")
local form = %s
return { stiffness = form }]]
  for form, message in pairs({
    ["u * u * v * dx"] = "not bilinear",
    ["u^2 * dx"] = "not bilinear",
    ["v * dx"] = "not bilinear",
    ["(u * v - v) * dx"] = "not bilinear",
    ["v / u * dx"] = "not bilinear",
    ["u * v"] = "multiply it by dx",
    ["u * v + dot(grad(u), grad(v)) * dx"] = "brackets",
    ["grad(u) * grad(v) * dx"] = "use dot or inner",
    ["inner(grad(w), z) * dx"] = "shapes do not match",
    ["div(u) * v * dx"] = "div needs a vector",
    ["w[3] * v * dx"] = "no component 3",
    ["w[0] * v * dx"] = "count from 1",
    ["dot(w, z) * dS"] = "jump or avg",
    ["jump(u) * v * dx"] = "integrate with dS",
    ['u * select(2, squares():field("s", "lagrange", 1)) * dx'] = "two meshes",
    ['mesh:field("s", "spline", 2)'] = "does not exist on triangles",
    ['mesh:field("s", "hermite", 3)'] = "does not exist on triangles",
    ['mesh:field("s", "crouzeix-raviart", 2)'] = "has only the degree 1",
    ['squares():field("s", "lagrange", 1, "bubble")'] = "does not exist on squares",
    ['mesh:field("s", "nedelec", 1, "iso")'] = "only plain Lagrange",
    ['mesh:field("s", "lagrange", 25)'] = "on triangles the degree is at most 24",
    ['tetrahedra():field("s", "lagrange", 9)'] = "on tetrahedra the degree is at most 8",
    ['mesh:field("s", "lagrang", 2)'] = "did you mean 'lagrange'",
    ['mesh.field("s", "lagrange", 2)'] = "colon",
    ["squares { { 1, 0 }, { 2, 0 } }"] = "linearly dependent",
  }) do
    helpers.refused(file:format(form), {}, "test.lua:4:", message)
  end
end

function tests.the_words_of_forms_are_free_for_a_file_to_use()
  local file = "dx, grad = h, stencil { -1, 2, -1 }\nlocal div = 2\nreturn { dim = 1, stiffness = div * grad / dx^2 }"
  local plain = "\n\nreturn { dim = 1, stiffness = 2 * stencil { -1, 2, -1 } / h^2 }"
  helpers.equal(helpers.kernel(file), helpers.kernel(plain))
end

return tests
