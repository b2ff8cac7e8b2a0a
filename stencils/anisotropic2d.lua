-- Anisotropic diffusion -eps u_xx - u_yy, 5-point differences.
local eps = param("eps", 0.01)
local second = stencil { -1, 2, -1 }

return {
  dim = 2,
  mass = identity,
  stiffness = eps * tensor(second, identity) / hx^2 + tensor(identity, second) / hy^2,
  method = { time = "steady" },
  expect = {
    { smoother = "line-y", mu = 1 / sqrt(5) },
    { smoother = "jacobi", omega = 0.8, mu = 1 - 0.8 * 0.01 / 1.01 },
  },
}
