-- Heat equation u' = Laplace u, or with --steady Poisson's equation; trilinear elements.
return {
  dim = 3,
  mass = h^3 / 216 * stencil {
    { { 1,  4, 1 }, {  4, 16,  4 }, { 1,  4, 1 } },
    { { 4, 16, 4 }, { 16, 64, 16 }, { 4, 16, 4 } },
    { { 1,  4, 1 }, {  4, 16,  4 }, { 1,  4, 1 } },
  },
  stiffness = h / 12 * stencil {
    { { -1, -2, -1 }, { -2,  0, -2 }, { -1, -2, -1 } },
    { { -2,  0, -2 }, {  0, 32,  0 }, { -2,  0, -2 } },
    { { -1, -2, -1 }, { -2,  0, -2 }, { -1, -2, -1 } },
  },
  restriction = import "full-weighting",
  expect = {
    { lambda = 2^-12, mu = 0.777128, rho = 0.603927 },
    { lambda = 1, mu = 0.396825, rho = 0.157470 },
  },
}
