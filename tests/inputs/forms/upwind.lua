-- Advection by upwind discontinuous elements (Reed and Hill, 1973), with the flux as a mean and a jump.
local b = vector { 1, 0.5 }
local u, v = squares():field("u", "discontinuous", option("degree", 1))
local flux = dot(b, normal) * avg(u) + abs(dot(b, normal)) / 2 * jump(u)
return {
  mass = u * v * dx,
  stiffness = -u * dot(b, grad(v)) * dx + flux * jump(v) * dS,
  method = { smoother = "collective-jacobi", time = "be" },
}
