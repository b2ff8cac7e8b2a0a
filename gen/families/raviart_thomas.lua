-- Face elements, for H(div): normal components are continuous.
local barycentric = require("elements.barycentric")
local line = require("elements.line")
local list = require("base.list")
local mesh = require("elements.mesh")
local quadrature = require("elements.quadrature")
local simplex = require("elements.simplex")

---@type Family
local raviart_thomas = { lowest = 1, mapping = "contravariant", continuous = true }

--- A component is of one degree less, and discontinuous, across its own axis.
---@param choice ElementChoice
---@return Line[][]
function raviart_thomas.box(choice)
  local along, across =
    line.nodal(choice.nodes(choice.degree), true), line.nodal(quadrature.gauss_nodes(choice.degree), false)
  return line.components(along, across, choice.mesh.dim)
end

--- x - vertex k, times the monomials of one degree less; for the first vertex, those without its coordinate.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Polynomial[][]
function raviart_thomas.space(choice, vertices)
  local shapes = {}
  for _, exponents in ipairs(barycentric.exponents(#vertices, choice.degree - 1)) do
    for k = exponents[1] == 0 and 1 or 2, #vertices do
      shapes[#shapes + 1] = list.map(list.repeated(true, choice.mesh.dim), function(_, axis)
        local p = {}
        for m, vertex in ipairs(vertices) do
          p[barycentric.key(exponents, m)] = barycentric.multinomial(exponents) * (vertex[axis] - vertices[k][axis])
        end
        return p
      end)
    end
  end
  return shapes
end

--- Moments of the flux through a facet.
---@param vertices integer[][]
---@param degree integer
---@param exactness integer the degree of u
---@return Functional[]
function raviart_thomas.fluxes(vertices, degree, exactness)
  local dim, a = #vertices, mesh.point({ vertices[2], vertices[1] }, { 1, -1 })
  local b = dim == 3 and mesh.point({ vertices[3], vertices[1] }, { 0.5, -0.5 }) or { 0, 0, 1 }
  local normal = { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], dim == 3 and a[1] * b[2] - a[2] * b[1] or nil }
  return simplex.moments(vertices, degree, { normal }, exactness)
end

--- Those, and moments of all components inside.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function raviart_thomas.functionals(choice, vertices)
  local dim, degree = choice.mesh.dim, choice.degree
  if #vertices == dim then
    return raviart_thomas.fluxes(vertices, degree - 1, degree)
  end
  local axes = dim == 2 and { { 1, 0 }, { 0, 1 } } or { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }
  return #vertices > dim and simplex.moments(vertices, degree - 2, axes, degree) or {}
end

return raviart_thomas
