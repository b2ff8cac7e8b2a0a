-- Stokes flow on the MINI element: linear velocities with a bubble, and linear pressures.
local mesh = triangles()
local u, v = mesh:field("u", "lagrange", 1, "vector", "bubble")
local p, q = mesh:field("p", "lagrange", 1)

return {
  stiffness = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx,
  method = { smoother = "vanka-gs", omega = 0.6 },
  expect = {
    { smoother = "vanka", omega = 0.7, samples = 8, rho = 0.8619451, within = 2e-6 },
  },
}
