-- Linear elasticity in plane strain, bilinear elements, with Poisson's ratio `nu` and shear modulus 1.
local nu = param("nu", 0.3)
local lame = 2 * nu / (1 - 2 * nu)
local element = lagrange(2, 1)

-- The form is lame div u div v + grad u : grad v + grad u : (grad v)^T.
-- Its block for component i of v and component j of u:
local function block(i, j)
  local form = lame * element.operator(i, j) + element.operator(j, i)
  return i == j and form + element.stiffness or form
end

return {
  dim = 2,
  unknowns = { "u", "v" },
  stiffness = blocks {
    { block(1, 1), block(1, 2) },
    { block(2, 1), block(2, 2) },
  },
  expect = {
    -- For nu = 0 the determinant of the symbol is 8 at (pi/2, 0), its least, and 32 at (pi, 0), its greatest.
    { set = { nu = 0 }, ellipticity = 8 / 32 },
  },
}
