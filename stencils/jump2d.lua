-- Diffusion with a coefficient of 1 and `contrast` in a checkerboard of `size` cells, bilinear elements.
local contrast, size = param("contrast", 10), option("size", 2)
local element = lagrange(2, 1)
local xx, yy = element.matrix(1, 1), element.matrix(2, 2)

local function matrix(i, j)
  local coefficient, rows = (i // size + j // size) % 2 == 0 and 1 or contrast, {}
  for m = 1, 4 do
    rows[m] = {}
    for n = 1, 4 do
      rows[m][n] = coefficient * (xx[m][n] + yy[m][n])
    end
  end
  return rows
end

return {
  dim = 2,
  mass = element.mass,
  stiffness = assemble { nodes = element.nodes, period = { 2 * size, 2 * size }, matrix = matrix },
  -- The same stencil on a coarser grid would be another material.
  method = { coarse = "galerkin", time = "steady" },
  expect = {
    { set = { contrast = 1 }, rho = 0.073378 }, -- this is fe2d
  },
}
