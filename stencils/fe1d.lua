-- Heat equation u' = Laplace u, or with --steady Poisson's equation; linear elements.
return {
  dim = 1,
  mass = h / 6 * stencil { 1, 4, 1 },
  stiffness = 1 / h * stencil { -1, 2, -1 },
  restriction = import "full-weighting",
  expect = {
    { time = "steady", mu = 0.447214, rho = 0.133631 },
  },
}
