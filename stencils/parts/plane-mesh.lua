-- The 2D mesh that the option `mesh` names.
local meshes = { triangles = triangles, squares = squares }
return assert(meshes[option("mesh", "triangles")], "the option 'mesh' is triangles or squares")()
