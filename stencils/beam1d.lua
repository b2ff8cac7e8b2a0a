-- The Euler-Bernoulli beam, on cubic Hermite elements.
local w, v = intervals():field("w", "hermite", 3)

return {
  stiffness = inner(grad(grad(w)), grad(grad(v))) * dx,
  method = { smoother = "jacobi", omega = 0.6 },
  expect = {
    { samples = 8, rho = 0.1288435, within = 2e-6 },
  },
}
