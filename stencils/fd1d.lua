-- Heat equation u' = Laplace u, or with --steady Poisson's equation; 3-point differences.
return {
  dim = 1,
  mass = identity,
  stiffness = stencil { -1, 2, -1 } / h^2,
  restriction = import "full-weighting",
  expect = {
    { time = "steady", mu = 0.447214, rho = 0.133631 },
  },
}
