-- Stokes flow on the staggered (MAC) grid; time-dependent, or steady with --time steady.
local L = param("viscosity", 1) * import("fd2d").stiffness
local dx = stencil { { -1, 1 } } / hx -- an even size reads the unknowns half a cell away
local dy = stencil { { 1 }, { -1 } } / hy
local I, velocity = identity, { "u", "v" }

return {
  dim = 2,
  unknowns = { { "u", at = "face-x" }, { "v", at = "face-y" }, { "p", at = "centre" } },
  mass = blocks {
    { I, 0, 0 },
    { 0, I, 0 },
    { 0, 0, 0 },
  },
  stiffness = blocks {
    { L,   0,   dx },
    { 0,   L,   dy },
    { -dx, -dy, 0 },
  },
  restriction = { u = import "linear", v = import "linear", p = import "constant" },
  prolongation = { u = import "linear", v = import "linear", p = import "constant" },

  patches = {
    vanka = { { "u", 0, 0.5 }, { "u", 1, 0.5 }, { "v", 0.5, 0 }, { "v", 0.5, 1 }, { "p", 0.5, 0.5 } },
  },
  smoothers = {
    -- Solve the whole system, with 5/4 of its diagonal in place of the velocity block.
    ["braess-sarazin"] = function(K)
      local A = K:block(velocity)
      return K - A + 5 / 4 * A:diagonal()
    end,
    -- With C = [I grad; 0 -(a/b + L)], K C is block triangular with Laplacians on its diagonal.
    -- Relax that by Gauss-Seidel, and distribute the change through C.
    distributive = function(K, grid)
      local spread = blocks { { I, 0, dx }, { 0, I, dy }, { 0, 0, 0 } }
      local b_C = grid.b * spread - blocks { { 0, 0, 0 }, { 0, 0, 0 }, { 0, 0, grid.a * I + grid.b * L } }
      local divergence = K:block("p", velocity)
      local laplacians = K:block(velocity) + (divergence * spread):block("p")
      local M = laplacians:lower() + laplacians:diagonal() + divergence
      return { { b_C, inverse(grid.b * I), inverse(M), work = 2 } }
    end,
  },
  method = { smoother = "braess-sarazin", time = "be", cells = 32 },
  expect = {
    -- Distribution leaves Gauss-Seidel on three Laplacians.
    { time = "steady", smoother = "distributive", mu = 0.5 },
  },
}
