-- Point Jacobi, and the Chebyshev polynomials: Jacobi sweeps whose weights are the reciprocal roots.
local inverse = require("model.smoother").inverse

--- u += omega D^-1 r
---@param K Operator
---@return table
local function jacobi(K)
  return { { inverse(K:pivots()), work = 1 } }
end

return {
  jacobi = { about = "point Jacobi", steps = jacobi },
  chebyshev = {
    about = "Chebyshev of the first kind, of degree --pre and --post",
    steps = jacobi,
    schedule = "chebyshev",
  },
  chebyshev4 = { about = "Chebyshev of the fourth kind", steps = jacobi, schedule = "chebyshev4" },
}
