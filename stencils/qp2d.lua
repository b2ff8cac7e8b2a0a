-- Heat equation in 2D, Lagrange elements of any `degree`, coarsened to `coarse_degree` or in h.
local heat = (import "lagrange-heat")(2)

heat.expect = {
  { time = "steady", smoother = "jacobi", omega = 0.95, rho = 0.230, within = 2e-3 },
}
return heat
