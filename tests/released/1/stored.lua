-- The 3-point heat equation, written with most of the words of the format.
local line = lagrange(1, 1)
local k = param("k", 1) * option("factor", 1)
local second = (stencil [[ -1 2 -1 ]] + offsets { { -1, -1 }, { 0, 2 }, { 1, -1 } }) / 2

return {
  dim = 1,
  unknowns = { { "u", at = "node" } },
  mass = h * identity,
  stiffness = blocks { { k * tensor(second) / (2 * h) } } + blocks {
    { k / (2 * h) * assemble { nodes = line.nodes, matrix = { { 1, -1 }, { -1, 1 } } } },
  },
  scale = h,
  restriction = import "full-weighting",
  smoothers = {
    own = function(K)
      return { { inverse(K:diagonal() + K:lower()) } }
    end,
  },
  method = { smoother = "own", time = "steady" },
  expect = { { mu = 1 / sqrt(5), rho = 0.133631 } },
}
