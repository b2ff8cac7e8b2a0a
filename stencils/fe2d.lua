-- Heat equation u' = Laplace u, or with --steady Poisson's equation; bilinear elements.
return {
  dim = 2,
  mass = h^2 / 36 * stencil {
    { 1,  4, 1 },
    { 4, 16, 4 },
    { 1,  4, 1 },
  },
  stiffness = 1 / 3 * stencil {
    { -1, -1, -1 },
    { -1,  8, -1 },
    { -1, -1, -1 },
  },
  restriction = import "full-weighting",
  expect = {
    { lambda = 2^-12, mu = 0.599298, rho = 0.359158 },
    { lambda = 1, mu = 0.195418, rho = 0.028079 },
  },
}
