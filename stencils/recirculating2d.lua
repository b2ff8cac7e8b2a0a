-- Convection-diffusion in a closed vortex, with first-order upwind differences.
local eps = param("eps", 0.001)

local function transport(speed)
  return (eps / h^2 + abs(speed) / (2 * h)) * stencil { -1, 2, -1 } + speed / (2 * h) * stencil { -1, 0, 1 }
end

return {
  dim = 2,
  stiffness = tensor(transport(4 * x * (x - 1) * (1 - 2 * y)), identity)
    + tensor(identity, transport(4 * y * (1 - y) * (1 - 2 * x))),
  method = { smoother = "gs-symmetric" },
  expect = {
    { walls = "all", h = 1 / 32, rho = 0.418163 },
  },
}
