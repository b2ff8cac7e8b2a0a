-- Stokes flow, Taylor-Hood elements on a `mesh` of triangles or squares.
local mesh = import "plane-mesh"
local u, v = mesh:field("u", "lagrange", 2, "vector") -- the trial and the test function
local p, q = mesh:field("p", "lagrange", 1)

return {
  mass = dot(u, v) * dx,
  stiffness = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx,
  method = { smoother = "vanka", time = "be" },
  expect = {
    { lambda = 1, omega = 0.7, samples = 8, rho = 0.5501750, within = 2e-6 },
  },
}
