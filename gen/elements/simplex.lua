-- Elements on triangles and tetrahedra. A family states a polynomial space, and functionals on each vertex, edge, face
-- and interior; the basis is their dual. A functional depends only on the vertices of its own part of the mesh, in
-- ascending order, so the elements that share it agree on it.
local barycentric = require("elements.barycentric")
local elimination = require("exact.elimination")
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")
local quadrature = require("elements.quadrature")
local snap = require("elements.snap")

local simplex = {}

---@class Functional The sum over some points of weight * (direction . u).
---@field at number[] where its unknown is said to lie
---@field direction number[] one number for each component
---@field points { x: number[], weight: number }[]
---@field is_auxiliary boolean? it is 0 for a constant

--- The values of each function's component, or of a derivative of it, at points of the lattice.
---@alias Basis fun(slot: { component: integer, orders: integer[]? }, points: number[][]): number[][]

---@class Dof One function of an element's basis.
---@field functional Functional
---@field unknown integer
---@field cell integer[]

--- The value at a point, as a functional.
---@param x number[]
---@return Functional
function simplex.value_at(x)
  return { at = x, direction = { 1 }, points = { { x = x, weight = 1 } } }
end

--- The means over a part of the mesh of (direction . u) times the Bernstein polynomials of a degree.
---@param vertices integer[][]
---@param degree integer
---@param directions number[][]
---@param exactness integer the degree of u
---@return Functional[]
function simplex.moments(vertices, degree, directions, exactness)
  local functionals, rule = {}, degree >= 0 and quadrature.simplex(#vertices - 1, degree + exactness)
  for _, exponents in ipairs(barycentric.exponents(#vertices, degree)) do
    local bernstein = { [barycentric.key(exponents)] = barycentric.multinomial(exponents) }
    local points = list.map(rule, function(point)
      return {
        x = mesh.point(vertices, point.x),
        weight = point.weight * barycentric.tabulate({ bernstein }, { point.x })[1][1],
      }
    end)
    local at = mesh.point(
      vertices,
      list.map(exponents, function(exponent)
        return (exponent + 1) / (degree + #vertices)
      end)
    )
    for _, direction in ipairs(directions) do
      functionals[#functionals + 1] = { at = at, direction = direction, points = points }
    end
  end
  return functionals
end

---@param vertices integer[][]
---@param shapes Polynomial[][] by component
---@return Basis
local function polynomial_basis(vertices, shapes)
  local gradients = mesh.gradients(vertices)
  return function(slot, points)
    local polynomials = list.map(shapes, function(shape)
      local p = shape[slot.component]
      for axis, order in ipairs(slot.orders or {}) do
        for _ = 1, order do
          p = barycentric.derivative(p, list.fields(gradients, axis))
        end
      end
      return p
    end)
    return barycentric.tabulate(
      polynomials,
      list.map(points, function(x)
        return mesh.barycentric(vertices, x)
      end)
    )
  end
end

--- A functional's sum over its points, for each function of a basis.
---@param functional Functional
---@param basis Basis
---@param slot { component: integer, orders: integer[]? }
---@param move (fun(x: number[]): number[])? from the functional's points to the basis's cell
---@return number[]
local function gathered(functional, basis, slot, move)
  local points = list.map(functional.points, function(point)
    return move and move(point.x) or point.x
  end)
  return list.map(basis(slot, points), function(values)
    local sum = 0
    for index, point in ipairs(functional.points) do
      sum = sum + point.weight * values[index]
    end
    return sum
  end)
end

--- For each functional, the combination of `primes` on which it is 1 and the others are 0.
---@param functionals Functional[]
---@param vertices integer[][]
---@param primes Polynomial[][]
---@return Basis
function simplex.dual_basis(functionals, vertices, primes)
  local prime_basis = polynomial_basis(vertices, primes)
  local inverse = elimination.inverse(list.map(functionals, function(functional)
    local row = {}
    for component, share in ipairs(functional.direction) do
      for index, value in ipairs(gathered(functional, prime_basis, { component = component })) do
        row[index] = (row[index] or 0) + share * value
      end
    end
    return row
  end))
  local shapes = list.map(functionals, function(_, column)
    return list.map(primes[1], function(_, component)
      local p = {}
      for index, prime in ipairs(primes) do
        for key, coefficient in pairs(prime[component]) do
          p[key] = (p[key] or 0) + inverse[index][column] * coefficient
        end
      end
      return p
    end)
  end)
  return polynomial_basis(vertices, shapes)
end

--- The dofs of one element; their unknowns are found in `unknowns` by a key, or added to it.
---@param family Family
---@param choice ElementChoice
---@param element integer
---@param unknowns table
---@return Dof[]|{ basis: Basis }
local function dofs_of(family, choice, element, unknowns)
  local vertices, dofs = choice.mesh.elements[element], {}
  for _, own in ipairs(list.subsets(vertices)) do
    local cell, key = own[1], ""
    for _, vertex in ipairs(own) do
      key = key .. table.concat(mesh.point({ vertex, cell }, { 1, -1 }), " ") .. ";"
    end
    for rank, functional in ipairs(family.functionals(choice, own)) do
      local unknown = unknowns[key .. rank]
      if not unknown then
        local position = mesh.point({ functional.at, cell }, { 1, -1 })
        local anchor = family.continuous and position
          or mesh.point({ position, mesh.point(vertices) }, { 0.999, 0.001 })
        unknown = { position = position, anchor = anchor, support = {}, rank = #unknowns + 1 }
        unknown.is_auxiliary = functional.is_auxiliary
        unknowns[#unknowns + 1], unknowns[key .. rank] = unknown, unknown
      end
      table.insert(unknown.support, { cell = { -cell[1], -cell[2], -cell[3] }, element = element })
      dofs[#dofs + 1] = { functional = functional, unknown = unknown, cell = cell }
    end
  end
  local functionals = list.fields(dofs, "functional")
  dofs.basis = family.basis and family.basis(choice, vertices, functionals)
    or simplex.dual_basis(functionals, vertices, family.space(choice, vertices))
  return dofs
end

--- A family's element as one part, with its unknowns in the order of their places.
---@param family Family
---@param choice ElementChoice
---@return Part[]
function simplex.parts(family, choice)
  local found, degree = {}, family.highest_power and family.highest_power(choice) or choice.degree
  local bases = list.map(choice.mesh.elements, function(_, element)
    return dofs_of(family, choice, element, found)
  end)
  local unknowns = list.extend({}, found)
  table.sort(unknowns, function(a, b)
    for axis = 3, 1, -1 do
      if math.abs(a.anchor[axis] - b.anchor[axis]) > 1e-9 then
        return a.anchor[axis] < b.anchor[axis]
      end
    end
    return a.rank < b.rank
  end)
  for index, unknown in ipairs(unknowns) do
    unknown.rank = index
    unknown.position = list.map(unknown.position, function(x)
      return math.floor(x * 2 ^ 44 + 0.5) / 2 ^ 44 -- so that 0, 1/2 and 1 are exact
    end)
  end
  for _, dofs in ipairs(bases) do
    for _, dof in ipairs(dofs) do
      dof.unknown = dof.unknown.rank
    end
  end
  return {
    {
      dim = choice.mesh.dim,
      count = #unknowns,
      unknowns = unknowns,
      bases = bases,
      mesh = choice.mesh,
      degree = degree,
      is_refined = family.is_refined,
    },
  }
end

--- A rule on each small simplex of a refinement, as one on the whole.
---@param rule { x: number[], weight: number }[]
---@return { x: number[], weight: number }[]
local function refined_rule(rule)
  local points, smalls = {}, mesh.subdivision(#rule[1].x - 1)
  for _, small in ipairs(smalls) do
    for _, point in ipairs(rule) do
      local x = list.repeated(0, #small)
      for k = 0, #small * #small - 1 do
        x[k % #small + 1] = x[k % #small + 1] + point.x[k // #small + 1] * small[k // #small + 1][k % #small + 1]
      end
      points[#points + 1] = { x = x, weight = point.weight / #smalls }
    end
  end
  return points
end

--- Adds the integrals over a simplex of the mesh, where the test and the trial function each live on one element.
---@param items Contribution[]
---@param slots Slot[] test and trial
---@param sides Side[]
---@param vertices integer[][]
local function integrate(items, slots, sides, vertices)
  local degree, size = 0, #vertices == 4 and 1 / 6 or #vertices == 3 and 1 / 2 or 1
  for _, slot in ipairs(slots) do
    degree = degree + math.max(0, slot.part.degree - slot.orders[1] - slot.orders[2] - slot.orders[3])
  end
  local rule = quadrature.simplex(#vertices - 1, degree)
  rule = (slots[1].part.is_refined or slots[2].part.is_refined) and refined_rule(rule) or rule
  local tables = list.map(slots, function(slot, index)
    local side = sides[index]
    return slot.part.bases[side.element].basis(
      slot,
      list.map(rule, function(point)
        return mesh.point({ mesh.point(vertices, point.x), side.cell }, { 1, -1 })
      end)
    )
  end)
  for i, row in ipairs(slots[1].part.bases[sides[1].element]) do
    local weighted = list.map(tables[1][i], function(value, k)
      return value * rule[k].weight * size
    end)
    for j, column in ipairs(slots[2].part.bases[sides[2].element]) do
      local sum, values = 0, tables[2][j]
      for k = 1, #weighted do
        sum = sum + weighted[k] * values[k]
      end
      local from, to = operator.shifted(row.cell, sides[1].cell), operator.shifted(column.cell, sides[2].cell)
      items[#items + 1] = { row = row.unknown, column = column.unknown, from = from, to = to, value = sum }
    end
  end
end

--- The integrals over the elements of a cell, or over one of its faces.
---@param test Slot
---@param trial Slot
---@param face Face?
---@param only integer? one element
---@return Contribution[]
function simplex.integrals(test, trial, face, only)
  local items, slots = {}, { test, trial }
  if face then
    integrate(
      items,
      slots,
      list.map(slots, function(slot)
        return slot.side == "-" and face.minus or face.plus
      end),
      face.vertices
    )
  end
  for element, vertices in ipairs(face and {} or test.part.mesh.elements) do
    local side = { cell = operator.ORIGIN, element = element }
    if element == (only or element) then
      integrate(items, slots, { side, side }, vertices)
    end
  end
  return snap.all(items)
end

--- As box.interpolation, for one component of the target. A nonconforming source gives the mean of its values.
---@param target Part
---@param source Slot
---@param factors integer[]
---@param weight Poly
---@param component integer
---@return Operator
function simplex.interpolation(target, source, factors, weight, component)
  local elements, items, averages = target.mesh.elements, {}, source.field.family.nonconforming
  for _, cell in ipairs(list.box(factors)) do
    ---@param x number[]
    ---@return number[]
    local function widened(x)
      return { (x[1] + cell[1]) / factors[1], (x[2] + cell[2]) / factors[2], (x[3] + cell[3]) / factors[3] }
    end
    local done = {}
    for element, dofs in ipairs(target.bases) do
      local outer = mesh.locate(elements, widened(mesh.point(elements[element]))).element
      local dofs_outside = source.part.bases[outer]
      for _, dof in ipairs(dofs) do
        local share = averages and 1 / #target.unknowns[dof.unknown].support
          or not done[dof.unknown] and list.flatten(dof.cell, { 2, 2, 2 }) == 0 and 1
        share = share and share * dof.functional.direction[component]
        done[dof.unknown] = done[dof.unknown] or share
        for index, value in ipairs(share and gathered(dof.functional, dofs_outside.basis, source, widened) or {}) do
          local offset = list.axes(function(axis)
            return dofs_outside[index].cell[axis] * factors[axis] - cell[axis] - dof.cell[axis]
          end)
          items[#items + 1] =
            { row = dof.unknown, column = dofs_outside[index].unknown, offset = offset, value = share * value }
        end
      end
    end
  end
  return weight
    * operator.build(target, source.part, operator.UNIT, function(add)
      for _, item in ipairs(snap.all(items)) do
        add(operator.ORIGIN, item.row, item.column, item.offset, item.value)
      end
    end)
end

return simplex
