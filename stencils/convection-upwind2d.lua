-- Convection-diffusion -eps Laplace u + (vx, vy) . grad u, first-order upwind differences.
local eps, vx, vy = param("eps", 0.01), param("vx", 1), param("vy", 0.5)

-- Upwinding is the central difference plus a diffusion of |v| width / 2, whatever the sign of v.
local function along(v, width)
  return (eps + abs(v) * width / 2) * stencil { -1, 2, -1 } / width^2 + v * stencil { -1, 0, 1 } / (2 * width)
end

return {
  dim = 2,
  mass = identity,
  stiffness = tensor(along(vx, hx), identity) + tensor(identity, along(vy, hy)),
  method = { time = "steady" },
  expect = {
    { set = { vx = 0, vy = 0 }, mu = 0.5, rho = 0.192464 }, -- the 5-point Laplacian
    { set = { eps = 0 }, mu = 0 }, -- a sweep with the flow is exact
  },
}
