-- Advection u' + u_x = 0, first-order upwind differences.
return {
  dim = 1,
  mass = identity,
  stiffness = stencil { -1, 1, 0 } / h,
  method = { time = "be", cfl = 1 },
  expect = {
    { algorithm = "parareal", rho_long = 1 / 3 }, -- the limit towards theta = 0
  },
}
