-- The biharmonic equation by the C0 interior penalty method of Brenner and Sung (2005).
local u, v = triangles():field("u", "lagrange", 2)
local function bending(w) return avg(dot(dot(grad(grad(w)), normal), normal)) end
local function kink(w) return jump(grad(w), normal) end
local faces = 8 / h * kink(u) * kink(v) - bending(u) * kink(v) - bending(v) * kink(u)
return {
  stiffness = inner(grad(grad(u)), grad(grad(v))) * dx + faces * dS,
  method = { smoother = "star-gs", coarse = "galerkin" },
}
