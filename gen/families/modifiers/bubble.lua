-- A scalar family on simplices with its basis unchanged, plus the product of the barycentric coordinates.
local barycentric = require("elements.barycentric")
local fail = require("base.fail")
local list = require("base.list")
local mesh = require("elements.mesh")
local simplex = require("elements.simplex")

--- The bubble's share of a function: what its interpolant misses at the centroid, over the bubble's value there.
---@param base Family
---@param choice ElementChoice
---@param vertices integer[][]
---@return Functional
local function share_of_bubble(base, choice, vertices)
  local centroid, height, functionals = mesh.point(vertices), (1 / #vertices) ^ #vertices, {}
  for _, part in ipairs(list.subsets(vertices)) do
    list.extend(functionals, base.functionals(choice, part))
  end
  local basis = simplex.dual_basis(functionals, vertices, base.space(choice, vertices))
  local values = basis({ component = 1 }, { centroid })
  local points = list.map(functionals, function(functional, index)
    return { x = functional.at, weight = -values[index][1] / height }
  end)
  table.insert(points, { x = centroid, weight = 1 / height })
  return { at = centroid, direction = { 1 }, points = points, is_auxiliary = true }
end

---@param base Family
---@return Family
return function(base)
  local family = setmetatable({ base = base, box = false }, { __index = base })
  function family.highest_power(choice)
    if base.mapping or base.base or choice.degree < 1 or choice.degree > choice.mesh.dim then
      fail.here("a bubble enriches a plain element with scalar values, of a degree from 1 to %d", choice.mesh.dim)
    end
    return choice.mesh.dim + 1
  end
  function family.space(choice, vertices)
    return list.extend(base.space(choice, vertices), { { { [barycentric.key(list.repeated(1, #vertices))] = 1 } } })
  end
  function family.functionals(choice, vertices)
    local bubble = #vertices > choice.mesh.dim and share_of_bubble(base, choice, vertices)
    return list.extend(base.functionals(choice, vertices), { bubble or nil })
  end
  return family
end
