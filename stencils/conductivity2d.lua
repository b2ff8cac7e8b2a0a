-- Diffusion with the conductivity exp(growth x y), as the divergence of fluxes on the faces.
local k = exp(param("growth", 4) * x * y) * identity
local slope = stencil { -1, 1 } / h
local dx, dy = tensor(slope, identity), tensor(identity, slope)

return {
  dim = 2,
  stiffness = -(dx * k * dx + dy * k * dy),
  expect = {
    { walls = "all", h = 1 / 32, levels = 5, cycle = "V", smoother = "red-black", rho = 0.139292 },
  },
}
