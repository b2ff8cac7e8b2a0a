-- Shifted Helmholtz operator -Laplace u - (1 + i damping) k^2 u, 5-point differences.
local k, damping = param("k", 20), param("damping", 0.5)

return {
  dim = 2,
  stiffness = import("fd2d").stiffness - complex(1, damping) * k^2 * identity,
  expect = {
    { set = { k = 0 }, mu = 0.5, rho = 0.192464 }, -- the 5-point Laplacian
  },
}
