-- Heat equation in 1D, B-splines of any `degree` and of greatest smoothness.
local heat = (import "spline-heat")(intervals())

heat.expect = {
  { time = "steady", set = { degree = 1 }, rho = 0.133631 }, -- this is fe1d
}
return heat
