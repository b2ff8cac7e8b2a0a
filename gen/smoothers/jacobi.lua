-- Point Jacobi, and the Chebyshev polynomials: Jacobi sweeps whose weights are the reciprocal roots.
local inverse = require("stencils.inverses").inverse

--- u += omega D^-1 r
---@param K Operator
---@return table
local function jacobi(K)
  return { { inverse(K:pivots()), work = 1 } }
end

---@param schedule string
---@param about string
---@return Definition
local function polynomial(schedule, about)
  return { about = about, argument = "NAME", steps = jacobi, schedule = schedule }
end

return {
  jacobi = { about = "point Jacobi", steps = jacobi },
  chebyshev = polynomial(
    "chebyshev",
    "of the first kind and degree --pre, --post; chebyshev:NAME is over that smoother"
  ),
  chebyshev4 = polynomial("chebyshev4", "Chebyshev of the fourth kind"),
  ["chebyshev4-opt"] = polynomial("optimized", "the fourth kind, optimized for the V-cycle's bound"),
}
