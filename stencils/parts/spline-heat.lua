-- The heat equation on B-splines of a `degree`, as a function of the mesh.
return function(mesh)
  local u, v = mesh:field("u", "spline", option("degree", 2))
  return { mass = u * v * dx, stiffness = dot(grad(u), grad(v)) * dx }
end
