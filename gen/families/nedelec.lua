-- Edge elements of the first kind, for H(curl): tangential components are continuous.
local barycentric = require("elements.barycentric")
local line = require("elements.line")
local list = require("base.list")
local mesh = require("elements.mesh")
local quadrature = require("elements.quadrature")
local simplex = require("elements.simplex")

---@type Family
local nedelec = { lowest = 1, lowest_dim = 2, mapping = "covariant", continuous = true }

--- A component is of one degree less, and discontinuous, along its own axis.
---@param choice ElementChoice
---@return Line[][]
function nedelec.box(choice)
  local along, across =
    line.nodal(quadrature.gauss_nodes(choice.degree), false), line.nodal(choice.nodes(choice.degree), true)
  return line.components(along, across, choice.mesh.dim)
end

--- Whitney's l_i grad l_j - l_j grad l_i, times the monomials without a coordinate before i.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Polynomial[][]
function nedelec.space(choice, vertices)
  local shapes, gradients = {}, mesh.gradients(vertices)
  for _, exponents in ipairs(barycentric.exponents(#vertices, choice.degree - 1)) do
    local size = barycentric.multinomial(exponents)
    for i = 1, barycentric.first(exponents) do
      for j = i + 1, #vertices do
        shapes[#shapes + 1] = list.map(list.repeated(true, choice.mesh.dim), function(_, axis)
          return {
            [barycentric.key(exponents, i)] = size * gradients[j][axis],
            [barycentric.key(exponents, j)] = -size * gradients[i][axis],
          }
        end)
      end
    end
  end
  return shapes
end

--- Moments along the edges from a part's first vertex. For degree 1 they are the circulations.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function nedelec.functionals(choice, vertices)
  local tangents = list.map({ table.unpack(vertices, 2) }, function(vertex)
    return { table.unpack(mesh.point({ vertex, vertices[1] }, { 1, -1 }), 1, choice.mesh.dim) }
  end)
  return #tangents == 0 and {} or simplex.moments(vertices, choice.degree - #tangents, tangents, choice.degree)
end

return nedelec
