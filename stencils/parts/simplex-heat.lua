-- The heat equation on Lagrange elements, as a function of the mesh.
-- Equal degrees mean coarsening in h. Otherwise the degree drops once, and coarser grids go on in h.
return function(mesh)
  local degree = option("degree", 2)
  local coarse_degree, nodes = option("coarse_degree", degree), option("nodes", "gauss-lobatto")
  local function grid(own)
    local u, v = mesh:field("u", "lagrange", own, nodes)
    return { mass = u * v * dx, stiffness = dot(grad(u), grad(v)) * dx }
  end
  local heat = grid(degree)
  heat.coarse = coarse_degree ~= degree and grid(coarse_degree) or nil
  return heat
end
