-- The heat equation on quadratic elements, written with the words that version 2 adds.
local mesh = triangles { { 1, 0 }, { 0, 1 } }
local u, v = mesh:field("u", "lagrange", option("degree", 2), "equispaced")
local k = periodic({ 1, 1 }, function() return param("k", 1) end)
local faces = (jump(u) * avg(v) + dot(jump(u, normal), avg(grad(v)))) * dS

return {
  mass = u * v * dx,
  stiffness = k * tr(sym(outer(grad(u), grad(v)))) * dx + faces,
  tableau = { A = { { 1 } }, b = { 1 } },
  method = { smoother = "star" },
  expect = {
    { lambda = 0.125, samples = 8, rho = 0.0401397, within = 2e-6 },
    { algorithm = "parareal", lambda = 16, rho_long = 0.125 },
  },
}
