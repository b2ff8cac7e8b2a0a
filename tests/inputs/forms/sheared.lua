-- Linear elements on one triangle with the angles alpha and beta, as Gaspar, Gracia and Lisbona (2009) analyze them.
local alpha, beta = param("alpha", pi / 3), param("beta", pi / 3)
local side = sin(beta) / sin(alpha + beta)
local u, v = triangles { { 1, 0 }, { side * cos(alpha) - 1, side * sin(alpha) } }:field("u", "lagrange", 1)
return { mass = u * v * dx, stiffness = dot(grad(u), grad(v)) * dx }
