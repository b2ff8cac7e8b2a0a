-- Heat equation on squares, symmetric interior penalty method of any `degree`, with `penalty` / h on the jumps.
local degree = option("degree", 2)
local penalty = param("penalty", (degree + 1)^2)
local u, v = squares():field("u", "discontinuous", degree)
local function flux(w)
  return dot(avg(grad(w)), normal)
end
local faces = penalty / h * jump(u) * jump(v) - flux(u) * jump(v) - flux(v) * jump(u)

return {
  mass = u * v * dx,
  stiffness = dot(grad(u), grad(v)) * dx + faces * dS,
  method = { smoother = "collective-gs", coarse = "galerkin" },
  expect = {
    { time = "steady", smoother = "collective-jacobi", omega = 0.8, samples = 8, rho = 0.5596442, within = 2e-6 },
  },
}
