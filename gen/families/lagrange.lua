-- Continuous polynomials, of a total degree on simplices and of that degree along each axis on boxes, by their values.
local barycentric = require("elements.barycentric")
local line = require("elements.line")
local list = require("base.list")
local mesh = require("elements.mesh")
local simplex = require("elements.simplex")

---@type Family
local lagrange = { lowest = 1, continuous = true }

---@return integer
function lagrange.smoothness()
  return 0
end

---@param choice ElementChoice
---@return Line[][]
function lagrange.box(choice)
  return { list.repeated(line.nodal(choice.nodes(choice.degree), true), choice.mesh.dim) }
end

---@param choice ElementChoice
---@param vertices integer[][]
---@return Polynomial[][]
function lagrange.space(choice, vertices)
  return list.map(barycentric.exponents(#vertices, choice.degree), function(exponents)
    return { { [barycentric.key(exponents)] = barycentric.multinomial(exponents) } }
  end)
end

--- The nodes inside a part: the line's nodes as barycentric coordinates, each raised alike until they sum to 1.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function lagrange.functionals(choice, vertices)
  local nodes = choice.nodes(choice.degree)
  return list.map(barycentric.exponents(#vertices, choice.degree - #vertices), function(exponents)
    local missing = 1
    for _, exponent in ipairs(exponents) do
      missing = missing - nodes[exponent + 2]
    end
    return simplex.value_at(mesh.point(
      vertices,
      list.map(exponents, function(exponent)
        return nodes[exponent + 2] + missing / #vertices
      end)
    ))
  end)
end

return lagrange
