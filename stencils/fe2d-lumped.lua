-- Heat equation, bilinear elements with the identity as the mass.
local consistent = import "fe2d"

return {
  dim = 2,
  mass = identity,
  stiffness = consistent.stiffness,
  restriction = consistent.restriction,
  expect = {
    { lambda = 1, mu = 0.249500, rho = 0.040924 },
  },
}
