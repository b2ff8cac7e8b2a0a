-- Eddy currents E' + curl curl E, Nedelec elements of a `degree` on a `mesh` of cubes or tetrahedra.
local meshes = { cubes = cubes, tetrahedra = tetrahedra }
local mesh = assert(meshes[option("mesh", "cubes")], "the option 'mesh' is cubes or tetrahedra")()
local u, v = mesh:field("E", "nedelec", option("degree", 1))

return {
  mass = dot(u, v) * dx,
  stiffness = dot(curl(u), curl(v)) * dx,
  method = { smoother = "star-gs", time = "be" },
  expect = {
    { lambda = 100, cells = 4, rho = 0.111358 }, -- the solver's factor on that periodic grid
  },
}
