-- The inner product of H(div) or H(curl), with the vertex patches of Arnold, Falk and Winther (2000).
local meshes = { squares = squares, cubes = cubes, triangles = triangles, tetrahedra = tetrahedra }
local family = option("family", "raviart-thomas")
local u, v = meshes[option("mesh", "triangles")]():field("u", family, option("degree", 1))
local d = family == "nedelec" and curl or div
return { mass = dot(u, v) * dx, stiffness = inner(d(u), d(v)) * dx, method = { smoother = "star", time = "be" } }
