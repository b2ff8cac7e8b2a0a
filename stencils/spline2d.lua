-- Heat equation in 2D, B-splines of any `degree` and of greatest smoothness.
local heat = (import "spline-heat")(squares())

heat.expect = {
  { time = "steady", set = { degree = 1 }, rho = 0.073378 }, -- this is fe2d
}
return heat
