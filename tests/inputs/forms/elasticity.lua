-- Linear elasticity with shear modulus 1.
local nu, degree = param("nu", 0.3), option("degree", 1)
local mesh = option("dim", 2) == 2 and squares() or cubes()
local function grid(own)
  local u, v = mesh:field("u", "lagrange", own, "vector")
  return { stiffness = (2 * inner(sym(grad(u)), sym(grad(v))) + 2 * nu / (1 - 2 * nu) * div(u) * div(v)) * dx }
end
local problem, coarse_degree = grid(degree), option("coarse_degree", degree)
problem.coarse = coarse_degree < degree and grid(coarse_degree) or nil
return problem
