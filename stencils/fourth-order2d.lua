-- Heat equation, fourth-order differences on a cross of 9 points.
local second = stencil { 1, -16, 30, -16, 1 } / 12

return {
  dim = 2,
  mass = identity,
  stiffness = tensor(second, identity) / hx^2 + tensor(identity, second) / hy^2,
  expect = {
    { time = "steady", ellipticity = 28 / 128 }, -- the symbol at (pi/2, 0) over that at (pi, pi)
  },
}
