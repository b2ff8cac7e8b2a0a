-- Cell-centred diffusion with a varying reaction and ghost cells, written with the words that version 3 adds.
local wall = ghost { param("w1", -1) }

return {
  dim = 2,
  centering = "centre",
  mass = identity,
  stiffness = stencil { { 0, -1, 0 }, { -1, 4, -1 }, { 0, -1, 0 } } / h^2 + param("s", 0) * (1 + y) * identity,
  restriction = import "constant",
  prolongation = import "linear",
  boundary = { bottom = wall, top = wall },
  method = { smoother = "red-black", time = "steady" },
  expect = {
    { walls = "y", h = 1 / 32, rho = 0.108769 },
  },
}
