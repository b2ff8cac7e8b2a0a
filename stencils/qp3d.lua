-- Heat equation in 3D, Lagrange elements of any `degree`, coarsened to `coarse_degree` or in h.
local heat = (import "lagrange-heat")(3)

heat.expect = {
  { set = { degree = 1 }, lambda = 1, rho = 0.157470 }, -- this is fe3d
}
return heat
