-- Heat equation, trilinear elements with the identity as the mass.
local consistent = import "fe3d"

return {
  dim = 3,
  mass = identity,
  stiffness = consistent.stiffness,
  restriction = consistent.restriction,
  expect = {
    { lambda = 1, mu = 0.249500, rho = 0.040924 },
  },
}
