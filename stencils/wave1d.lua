-- The wave equation as the system p' + v_x = 0, v' + p_x = 0, on a staggered grid.
local derivative = stencil { -1, 1 } / h

return {
  dim = 1,
  unknowns = { { "p", at = "node" }, { "v", at = "centre" } },
  mass = identity,
  stiffness = blocks { { 0, derivative }, { derivative, 0 } },
  method = { algorithm = "mgrit", time = "be", cfl = 1, boundary = "periodic" },
  expect = {
    -- At theta = pi the eigenvalues are 2i and -2i.
    { algorithm = "parareal", theta = pi, rho_long = 0.4 / sqrt(17) * 2 / (1 - 1 / sqrt(17)) },
  },
}
