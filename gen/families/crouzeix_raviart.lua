-- Linear polynomials by their values at the midpoints of the facets, where alone they are continuous.
local lagrange = require("families.lagrange")
local mesh = require("elements.mesh")
local simplex = require("elements.simplex")

---@type Family
local crouzeix_raviart = { lowest = 1, highest = 1, continuous = true, nonconforming = true, space = lagrange.space }

---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function crouzeix_raviart.functionals(choice, vertices)
  return { #vertices == choice.mesh.dim and simplex.value_at(mesh.point(vertices)) or nil }
end

return crouzeix_raviart
