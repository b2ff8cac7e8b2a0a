-- Poisson's equation for flux and potential, Raviart-Thomas elements of a `degree` on a `mesh` of triangles or squares.
local mesh, degree = import "plane-mesh", option("degree", 1)
local s, t = mesh:field("sigma", "raviart-thomas", degree)
local u, v = mesh:field("u", "discontinuous", degree - 1)

return {
  stiffness = (dot(s, t) - u * div(t) - v * div(s)) * dx,
  method = { smoother = "vanka" },
  expect = {
    { cells = 8, rho = 0.278476 }, -- the solver's factor on that periodic grid
  },
}
