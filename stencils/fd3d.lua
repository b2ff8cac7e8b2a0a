-- Heat equation u' = Laplace u, or with --steady Poisson's equation; 7-point differences.
local second, one = stencil { -1, 2, -1 }, identity

return {
  dim = 3,
  mass = identity,
  stiffness = tensor(second, one, one) / hx^2 + tensor(one, second, one) / hy^2 + tensor(one, one, second) / hz^2,
  restriction = import "full-weighting",
  expect = {
    { time = "steady", mu = 0.566915, rho = 0.266436 },
  },
}
