-- Cell-centred Poisson, with w1 u_0 + w2 u_1 in the ghost cells below and above; w1 = -1 puts a zero on the wall.
local wall = ghost { param("w1", -1), param("w2", 0) }

return {
  dim = 2,
  centering = "centre",
  stiffness = import("fd2d").stiffness,
  restriction = import "constant",
  prolongation = import "linear",
  boundary = { bottom = wall, top = wall },
  method = { smoother = "red-black" },
  expect = {
    { walls = "y", h = 1 / 32, rho = 0.108769 },
    { walls = "y", h = 1 / 32, set = { w1 = 0 }, rho = 0.282779 },
  },
}
