-- The biharmonic equation as a system of two 5-point Laplacians.
local L = import("fd2d").stiffness

return {
  dim = 2,
  unknowns = { "u", "v" },
  stiffness = blocks {
    { L, identity },
    { 0, L },
  },
  expect = {
    { smoother = "collective-jacobi", omega = 0.8, coarse = "galerkin", rho = 0.360, within = 2e-3 },
  },
}
