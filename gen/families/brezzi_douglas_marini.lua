-- All polynomials of a degree in each component, with a continuous normal flux.
local lagrange = require("families.lagrange")
local list = require("base.list")
local mesh = require("elements.mesh")
local raviart_thomas = require("families.raviart_thomas")

---@type Family
local brezzi_douglas_marini = { lowest = 1, mapping = "contravariant", continuous = true }

---@param choice ElementChoice
---@param vertices integer[][]
---@return Polynomial[][]
function brezzi_douglas_marini.space(choice, vertices)
  local shapes = {}
  for _, scalar in ipairs(lagrange.space(choice, vertices)) do
    for axis = 1, choice.mesh.dim do
      shapes[#shapes + 1] = list.repeated({}, choice.mesh.dim)
      shapes[#shapes][axis] = scalar[1]
    end
  end
  return shapes
end

--- Moments of the flux through each facet. Without a flux, u is tangent to each edge and face, so the element's own
--- unknowns are those components at Lagrange's nodes.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function brezzi_douglas_marini.functionals(choice, vertices)
  local dim, all = choice.mesh.dim, {}
  for _, part in ipairs(#vertices > dim and list.subsets(vertices) or {}) do
    for _, node in ipairs(lagrange.functionals(choice, part)) do
      for k = 2, #part do
        all[#all + 1] = {
          at = mesh.point({ node.at, mesh.point(vertices) }),
          direction = { table.unpack(mesh.point({ part[k], part[1] }, { 1, -1 }), 1, dim) },
          points = node.points,
        }
      end
    end
  end
  return #vertices == dim and raviart_thomas.fluxes(vertices, choice.degree, choice.degree) or all
end

return brezzi_douglas_marini
