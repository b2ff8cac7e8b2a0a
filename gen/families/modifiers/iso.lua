-- Lagrange elements on the mesh refined once, as one element of the unrefined mesh.
local fail = require("base.fail")
local lagrange = require("families.lagrange")
local list = require("base.list")
local mesh = require("elements.mesh")
local simplex = require("elements.simplex")

---@type Family
local iso = setmetatable({ base = lagrange, is_refined = true }, { __index = lagrange })

---@param choice ElementChoice
---@return Line[][]
function iso.box(choice)
  local half, degree = lagrange.box(choice)[1][1], choice.degree
  local own = { degree = degree, continuous = true, nodal = true, is_refined = true, positions = {}, pieces = {} }
  for index = 0, 2 * degree do
    own.positions[index + 1] = index < 2 * degree and (index // degree + half.positions[index % degree + 1]) / 2 or nil
    own.pieces[index + 1] = { unknown = index % (2 * degree) + 1, cell = index // (2 * degree) }
  end
  function own.value(piece, x, order)
    local side = x < 0.5 and 0 or 1
    local within = piece - side * degree
    return half.pieces[within] and 2 ^ order * half.value(within, 2 * x - side, order) or 0
  end
  return { list.repeated(own, choice.mesh.dim) }
end

---@param x number[]
---@return string
local function key_of(x)
  return ("%.9f %.9f %.9f"):format(x[1] + 1e-12, x[2] + 1e-12, x[3] + 1e-12)
end

--- The nodes of the refined mesh inside a part. They lie on those small parts that touch all its vertices.
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional[]
function iso.functionals(choice, vertices)
  local found = {}
  for _, small in ipairs(mesh.subdivision(#vertices - 1)) do
    for _, part in ipairs(list.subsets(small)) do
      local is_inside = list.all(vertices, function(_, k)
        return list.find(part, function(weights)
          return weights[k] > 0
        end) ~= nil
      end)
      local corners = list.map(part, function(weights)
        return mesh.point(vertices, weights)
      end)
      for _, node in ipairs(is_inside and lagrange.functionals(choice, corners) or {}) do
        found[key_of(node.at)] = node
      end
    end
  end
  return list.values(found)
end

--- A point on a small face counts to a small element within the large one.
---@param choice ElementChoice
---@param vertices integer[][]
---@param functionals Functional[]
---@return Basis
function iso.basis(choice, vertices, functionals)
  local small, ranks = simplex.parts(lagrange, choice)[1], {}
  local inside = mesh.point(vertices, #vertices == 3 and { 0.31, 0.47, 0.22 } or { 0.31, 0.37, 0.21, 0.11 })
  for rank, functional in ipairs(functionals) do
    ranks[key_of(functional.at)] = rank
  end
  return function(slot, points)
    local orders, values = slot.orders or { 0, 0, 0 }, list.map(functionals, function()
      return list.repeated(0, #points)
    end)
    for index, x in ipairs(points) do
      local side = mesh.locate(choice.mesh.elements, mesh.point({ x, inside }, { 2 - 1e-7, 1e-7 }))
      local dofs = small.bases[side.element]
      for k, own in ipairs(dofs.basis(slot, { mesh.point({ x, side.cell }, { 2, -1 }) })) do
        local rank = ranks[key_of(mesh.point({ dofs[k].functional.at, side.cell }))]
        values[rank][index] = own[1] * 2 ^ (orders[1] + orders[2] + orders[3])
      end
    end
    return values
  end
end

---@param base Family
---@return Family
return function(base)
  return base == lagrange and iso or fail.here("only plain Lagrange elements can be iso-refined")
end
