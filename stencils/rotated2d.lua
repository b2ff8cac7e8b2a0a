-- Diffusion of strength 1 along the direction `angle` (radians) and `eps` across it, 9-point differences.
local eps, angle = param("eps", 0.1), param("angle", pi / 4)
local c, s = cos(angle), sin(angle)
local second, first = stencil { -1, 2, -1 }, stencil { -1, 0, 1 } / 2

return {
  dim = 2,
  mass = identity,
  stiffness = (c^2 + eps * s^2) * tensor(second, identity) / hx^2
    + (s^2 + eps * c^2) * tensor(identity, second) / hy^2
    - 2 * (1 - eps) * c * s * tensor(first, first) / (hx * hy),
  method = { time = "steady" },
  expect = {
    { set = { eps = 1 }, mu = 0.5, rho = 0.192464 }, -- the 5-point Laplacian
  },
}
