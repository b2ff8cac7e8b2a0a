-- Heat equation on Crouzeix-Raviart elements, which are continuous only at the midpoints of the edges.
local u, v = triangles():field("u", "crouzeix-raviart", 1)

return {
  mass = u * v * dx,
  stiffness = dot(grad(u), grad(v)) * dx,
  method = { smoother = "star" },
  expect = {
    { time = "steady", samples = 8, rho = 0.2826954, within = 2e-6 },
  },
}
