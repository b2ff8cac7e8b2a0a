-- Heat equation on tetrahedra, Lagrange elements of any `degree`, coarsened in h or to `coarse_degree`.
local heat = (import "simplex-heat")(tetrahedra())

heat.expect = {
  { time = "steady", smoother = "jacobi", omega = 0.6, samples = 4, rho = 0.6598639, within = 2e-6 },
}
return heat
