-- The heat equation on tensor-product Lagrange elements, as a function of the dimension.
-- Equal degrees mean coarsening in h. Otherwise the degree drops once, and coarser grids go on in h.
return function(dim)
  local degree = option("degree", 2)
  local coarse_degree = option("coarse_degree", math.max(1, degree // 2))
  local nodes = option("nodes", "gauss-lobatto")

  local function grid(own, next_degree)
    local element = lagrange(dim, own, nodes)
    return {
      unknowns = element.unknowns,
      mass = element.mass,
      stiffness = element.stiffness,
      prolongation = element.prolongation(next_degree),
      patches = { schwarz = element.nodes },
    }
  end

  local heat = grid(degree, coarse_degree)
  assert(coarse_degree <= degree, "coarse_degree must not be above degree")
  if coarse_degree < degree then
    heat.coarsen, heat.coarse = 1, grid(coarse_degree, coarse_degree)
  end
  heat.dim = dim
  return heat
end
