-- The grad-div problem u' - grad div u = 0, on Brezzi-Douglas-Marini elements of any `degree`.
local u, v = triangles():field("u", "brezzi-douglas-marini", option("degree", 1))

return {
  mass = dot(u, v) * dx,
  stiffness = div(u) * div(v) * dx,
  method = { smoother = "star-sum", omega = 0.4, time = "be" },
  expect = {
    { lambda = 100, samples = 8, rho = 0.3534010, within = 2e-6 },
  },
}
