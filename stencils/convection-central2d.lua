-- Convection-diffusion -eps Laplace u + (vx, vy) . grad u, central differences.
-- Smoothing fails on grids whose cell Peclet number |v| h / (2 eps) is well above 1.
local eps, vx, vy = param("eps", 0.1), param("vx", 1), param("vy", 0.5)

local function along(v, width)
  return eps * stencil { -1, 2, -1 } / width^2 + v * stencil { -1, 0, 1 } / (2 * width)
end

return {
  dim = 2,
  mass = identity,
  stiffness = tensor(along(vx, hx), identity) + tensor(identity, along(vy, hy)),
  method = { time = "steady" },
  expect = {
    { set = { vx = 0, vy = 0 }, mu = 0.5, rho = 0.192464 }, -- the 5-point Laplacian
  },
}
