-- Heat equation u' = Laplace u, or with --steady Poisson's equation; 5-point differences.
local second = stencil { -1, 2, -1 }

return {
  dim = 2,
  mass = identity,
  stiffness = tensor(second, identity) / hx^2 + tensor(identity, second) / hy^2,
  restriction = import "full-weighting",
  expect = {
    { time = "steady", mu = 0.5, rho = 0.192464 },
    { time = "steady", smoother = "red-black", mu = 0.25, rho = 0.074074 },
  },
}
