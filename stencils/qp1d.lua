-- Heat equation in 1D, Lagrange elements of any `degree`, coarsened to `coarse_degree` or in h.
local heat = (import "lagrange-heat")(1)

heat.expect = {
  { time = "steady", smoother = "jacobi", omega = 0.63, rho = 0.137, within = 2e-3 },
}
return heat
