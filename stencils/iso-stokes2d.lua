-- Stokes flow on P1-iso-P2 or Q1-iso-Q2 velocities, on a `mesh` of triangles or squares.
local mesh = import "plane-mesh"
local u, v = mesh:field("u", "lagrange", 1, "vector", "iso")
local p, q = mesh:field("p", "lagrange", 1)

return {
  stiffness = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx,
  method = { smoother = "vanka-gs", omega = 0.6 },
  expect = {
    { smoother = "vanka", omega = 0.7, samples = 8, rho = 0.9051780, within = 2e-6 },
  },
}
