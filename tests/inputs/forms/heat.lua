-- The heat equation in any `family`, on any `mesh`.
local meshes = { intervals = intervals, squares = squares, cubes = cubes, triangles = triangles }
local mesh, degree = meshes[option("mesh", "squares")](), option("degree", 1)
local function grid(own)
  local u, v = mesh:field("u", option("family", "lagrange"), own)
  return { mass = u * v * dx, stiffness = dot(grad(u), grad(v)) * dx }
end
local heat, coarse_degree = grid(degree), option("coarse_degree", degree)
heat.coarse = coarse_degree < degree and grid(coarse_degree) or nil
return heat
