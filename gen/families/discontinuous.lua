-- Lagrange's polynomials and nodes, all of which belong to the element alone.
local lagrange = require("families.lagrange")
local line = require("elements.line")
local list = require("base.list")
local mesh = require("elements.mesh")
local simplex = require("elements.simplex")

---@type Family
local discontinuous = { lowest = 0, space = lagrange.space }

---@param choice ElementChoice
---@return Line[][]
function discontinuous.box(choice)
  return { list.repeated(line.nodal(choice.nodes(choice.degree), false), choice.mesh.dim) }
end

---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function discontinuous.functionals(choice, vertices)
  local all = {}
  if #vertices <= choice.mesh.dim then
    return all
  end
  for _, part in ipairs(list.subsets(vertices)) do
    list.extend(all, lagrange.functionals(choice, part))
  end
  return choice.degree == 0 and { simplex.value_at(mesh.point(vertices)) } or all
end

return discontinuous
