-- Diffusion whose coupling along x falls from 1 at the top to 10^-decades at the bottom.
local second = stencil { -1, 2, -1 } / h^2

return {
  dim = 2,
  stiffness = 10 ^ (param("decades", 2) * (y - 1)) * tensor(second, identity) + tensor(identity, second),
  expect = {
    { at = "0.5,0.5", theta = "1.5,0.1", rho = 0.684157 },
    { smoother = "red-black", walls = "y", h = 1 / 32, rho = 0.821270 },
  },
}
