-- Eddy currents E' + curl curl E, lowest Nedelec elements on a `mesh` of triangles or squares.
local mesh = import "plane-mesh"
local u, v = mesh:field("E", "nedelec", 1)
local G = interpolate(grad(mesh:field("phi", "lagrange", 1)), u) -- from the nodes to the edges

return {
  mass = dot(u, v) * dx,
  stiffness = curl(u) * curl(v) * dx,
  smoothers = {
    -- Gauss-Seidel on the edges, and then on the potentials, whose gradients the curl does not see.
    hiptmair = function(K)
      local N = G:adjoint() * K * G
      return { inverse(K:lower() + K:diagonal()), G * inverse(N:lower() + N:diagonal()) * G:adjoint() }
    end,
  },
  method = { smoother = "star", time = "be" },
  expect = {
    { lambda = 100, omega = 0.8, samples = 8, rho = 0.6337420, within = 2e-6 },
  },
}
