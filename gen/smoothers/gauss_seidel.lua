-- Point Gauss-Seidel in lexicographic order; omega makes it SOR.
local inverse = require("stencils.inverses").inverse

--- u += omega (D + omega L)^-1 r
---@param K Operator
---@param grid Grid
---@return table
local function gauss_seidel(K, grid)
  return { { inverse(K:pivots() + grid.omega * (grid.backward and K:upper() or K:lower())), work = 1 } }
end

return { gs = { about = "lexicographic Gauss-Seidel, or SOR with --omega", steps = gauss_seidel } }
