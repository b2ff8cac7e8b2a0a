-- Heat equation, linear elements on copies of one triangle with the angles `alpha` and `beta` (radians).
-- The grid's x axis is the side between those angles, of length h, and y is the other side at alpha.
local alpha, beta = param("alpha", pi / 3), param("beta", pi / 3)

-- An edge weighs the cotangent of the angle that faces it.
local function cot(angle)
  return cos(angle) / sin(angle)
end
local function edge(x, y)
  return offsets { { -x, -y, -1 }, { 0, 0, 2 }, { x, y, -1 } }
end
local area = h^2 * sin(alpha) * sin(beta) / (2 * sin(alpha + beta))
local neighbours = stencil {
  { 1, 1, 0 },
  { 1, 0, 1 },
  { 0, 1, 1 },
}

return {
  dim = 2,
  mass = area * (identity + neighbours / 6),
  stiffness = -cot(alpha + beta) * edge(1, 0) + cot(beta) * edge(0, 1) + cot(alpha) * edge(1, -1),
  prolongation = identity + neighbours / 2,
  expect = {
    { time = "steady", set = { alpha = pi / 2, beta = pi / 4 }, mu = 0.5 }, -- the 5-point Laplacian
  },
}
