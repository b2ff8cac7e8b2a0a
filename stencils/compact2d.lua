-- Heat equation, compact fourth-order differences (Mehrstellen).
return {
  dim = 2,
  mass = stencil {
    { 0, 1, 0 },
    { 1, 8, 1 },
    { 0, 1, 0 },
  } / 12,
  stiffness = stencil {
    { -1, -4, -1 },
    { -4, 20, -4 },
    { -1, -4, -1 },
  } / (6 * h^2),
  expect = {
    { time = "steady", ellipticity = 12 / 32 }, -- the symbol at (pi/2, 0) over that at (pi, pi)
  },
}
