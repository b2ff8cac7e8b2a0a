-- Advection u' + u_x = 0, third-order upwind-biased differences.
return {
  dim = 1,
  mass = identity,
  stiffness = stencil { 1, -6, 3, 2, 0 } / (6 * h),
  method = { time = "sdirk3", cfl = 1 },
  expect = {
    -- At theta = pi the symbol is 4/3, so two fine steps give (3/7)^2, and the coarse one 3/11.
    { algorithm = "parareal", time = "be", theta = pi, rho_long = (3 / 11 - 9 / 49) / (1 - 3 / 11) },
  },
}
