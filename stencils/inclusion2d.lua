-- Bilinear elements with a disc that conducts `contrast` times as well, held at the left and insulated elsewhere.
local u, v = squares():field("u", "lagrange", 1)
local inside = 0.09 - (x - 0.5)^2 - (y - 0.5)^2
local k = param("contrast", 1000) * heaviside(inside) + heaviside(-inside)

return {
  stiffness = k * dot(grad(u), grad(v)) * dx,
  boundary = { all = "neumann", left = "dirichlet" },
  method = { coarse = "galerkin", smoother = "gs-symmetric" },
  expect = {
    { set = { contrast = 1 }, at = "0.5,0.5", rho = 0.040883 },
  },
}
