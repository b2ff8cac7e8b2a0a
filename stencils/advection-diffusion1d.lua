-- Advection-diffusion u' + u_x = nu u_xx. IMEX schemes and SDC take the upwind advection explicitly.
return {
  dim = 1,
  mass = identity,
  stiffness = param("nu", 1 / 64) * stencil { -1, 2, -1 } / h^2,
  explicit = stencil { -1, 1, 0 } / h,
  method = { cfl = 0.5 },
  expect = {
    { algorithm = "mgrit", time = "ars222", samples = 16, rate_2 = 0.0435513 },
    { algorithm = "sdc", sweeper = "be", cfl = 1, samples = 16, rho = 0.2895366 },
  },
}
