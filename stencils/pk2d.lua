-- Heat equation on triangles, Lagrange elements of any `degree`, coarsened in h or to `coarse_degree`.
local heat = (import "simplex-heat")(triangles())

heat.expect = {
  { time = "steady", smoother = "star", samples = 8, rho = 0.2064466, within = 2e-6 },
}
return heat
