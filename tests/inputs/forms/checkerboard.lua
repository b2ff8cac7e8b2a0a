-- Diffusion with a coefficient of 1 and 10 on blocks of 2 x 2 cells.
local u, v = squares():field("u", "lagrange", 1)
local k = periodic({ 4, 4 }, function(i, j) return (i // 2 + j // 2) % 2 == 0 and 1 or 10 end)
return { stiffness = k * dot(grad(u), grad(v)) * dx, method = { coarse = "galerkin" } }
