-- A weak form -> what each element, face and wall contributes to a row. A finite grid sums those that it has, each with
-- its coefficients at its own centroid, which gives the natural boundary condition.
local assembly = require("forms.assembly")
local box = require("elements.box")
local coefficient = require("forms.coefficient")
local expression = require("forms.expression")
local fail = require("base.fail")
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")
local poly = require("exact.poly")
local simplex = require("elements.simplex")
local words = require("forms.words")

local contributions = {}

---@class Summand
---@field operator Operator
---@field kind "row"|"inner"|"wall"|"robin"|"fill"
---@field cells integer[][] the two cells beside a face, or an element's twice, from the row's; on a wall, inside first
---@field side integer of a wall, from 1
---@field place number[] of the centroid, from the row's cell

---@class Region Where an integral is taken.
---@field key string
---@field cells integer[][]
---@field place number[]
---@field side integer
---@field face Face?
---@field element integer?

---@param of Mesh
---@param side Side
---@return number[]
local function centroid(of, side)
  local within = of.simplices and mesh.point(of.elements[side.element])
    or list.axes(function(axis)
      return axis <= of.dim and 0.5 or 0
    end)
  return operator.shifted(side.cell, within)
end

--- The regions of a term, each with the term as it is there.
---@param of Mesh
---@param term FormTerm
---@return { region: Region, term: FormTerm }[]
local function regions_of(of, term)
  local all, origin = {}, operator.ORIGIN
  for element in ipairs(term.measure == "dx" and of.elements or {}) do
    local place = centroid(of, { cell = origin, element = element })
    all[element] =
      { region = { key = "e" .. element, cells = { origin, origin }, place = place, side = 1, element = element } }
  end
  for index, face in ipairs(term.measure ~= "dx" and of.faces or {}) do
    local _, axis = list.find(face.minus.cell, function(offset)
      return offset ~= 0
    end)
    local plus, minus = centroid(of, face.plus), centroid(of, face.minus)
    local middle = mesh.point(face.vertices or { plus, minus })
    if term.measure == "dS" then
      all[index] = { region = { key = "f" .. index, cells = { origin, face.minus.cell }, place = middle, side = 1 } }
      all[index].region.face, all[index].region.centroids = face, { ["+"] = plus, ["-"] = minus }
    end
    for upper = 0, term.measure ~= "dS" and axis and 1 or -1 do
      local side, inner = 2 * axis - 1 + upper, upper == 1 and "+" or "-"
      local region = { key = "w" .. index .. inner, face = face, place = middle, side = side, inner = inner }
      region.cells = upper == 1 and { origin, face.minus.cell } or { face.minus.cell, origin }
      region.centroids = { [inner] = middle } -- at the element's, a Robin term would be of first order
      all[#all + 1] = (term.measure == "ds" or term.measure == "ds" .. side)
          and { region = region, term = expression.term_on_side(term, inner) }
        or nil
    end
  end
  return all
end

--- The weight of a term in a region of one cell, with the geometry.
---@param of Mesh
---@param weight Poly
---@param region Region
---@param cell integer[]
---@return Poly
local function weight_in(of, weight, region, cell)
  if not region.face then
    return coefficient.settled(weight, cell) * of.volume
  end
  local normal, area = mesh.face_geometry(of, region.face)
  normal = list.map(normal, function(component)
    return region.inner == "-" and -component or component
  end)
  return coefficient.settled(weight, cell, region.face, normal, function(side, axis)
    return region.centroids[side][axis] - region.place[axis]
  end) * area
end

---@param a number[]
---@param b number[]
---@return number[]
local function minus(a, b)
  return { a[1] - b[1], a[2] - b[2], a[3] - b[3] }
end

--- The summands of a sum of forms, each times a factor.
---@param forms { form: Expression, factor: Poly }[]
---@param cells FormSpace
---@param period integer[] a multiple of those of the coefficients inside the domain
---@param wall_kind "wall"|"robin"
---@return Summand[]
local function summands_of(forms, cells, period, wall_kind)
  local groups, times = {}, list.memoized(poly.mul)
  for _, own in ipairs(forms) do
    for _, whole in ipairs(list.values(own.form.sums[1])) do
      local repeated = operator.common_period(period, coefficient.period(whole.weight))
      for _, placed in ipairs(regions_of(cells.mesh, whole)) do
        local term, region = placed.term or whole, placed.region
        local rows, columns = cells.indices[term.test.part], cells.indices[term.trial.part]
        local weights = list.map(list.box(repeated), function(cell)
          return own.factor * fail.within(own.form.place, weight_in, cells.mesh, term.weight, region, cell)
        end)
        local elements = term.test.part.lines and box or simplex
        for _, item in ipairs(elements.integrals(term.test, term.trial, region.face, region.element)) do
          local key = region.key .. " " .. table.concat(item.from, " ") .. " " .. table.concat(repeated, " ")
          groups[key] = groups[key] or { region = region, from = item.from, period = repeated }
          for index, cell in ipairs(list.box(repeated)) do
            local weight, offset = times(weights[index], item.value), minus(item.to, item.from)
            table.insert(
              groups[key],
              { operator.shifted(cell, item.from), rows[item.row], columns[item.column], offset, weight }
            )
          end
        end
      end
    end
  end
  local all = {}
  for _, group in ipairs(list.values(groups)) do
    local region, op =
      group.region, operator.build(cells, cells, group.period, function(add)
        for _, entry in ipairs(group) do
          add(table.unpack(entry))
        end
      end)
    all[#all + 1] = op.entries[1]
      and {
        operator = op,
        kind = region.inner and wall_kind or "inner",
        cells = { minus(region.cells[1], group.from), minus(region.cells[2], group.from) },
        side = region.side,
        place = minus(region.place, group.from),
      }
  end
  return all
end

--- Whether a form has an integral over the walls.
---@param form any
---@return boolean
function contributions.has_walls(form)
  return expression.is(form)
    and list.find(list.values(form.sums[1]), function(term)
        return assembly.is_on_walls(term)
      end)
      ~= nil
end

--- Whether each function lives on the cells round one vertex, which a smooth spline does not.
---@param cells FormSpace
---@return boolean
function contributions.are_local(cells)
  return list.all(cells.fields, function(field)
    return not field.family.is_wide or field.degree < 2
  end)
end

--- The summands of a system, and those of u v on each wall, which a Robin condition multiplies by its coefficient.
---@param parts { form: any, operator: Operator, factor: Poly }[] the form may be a stencil, which is taken row by row
---@param cells FormSpace
---@param robin_factor Poly
---@return Summand[]
function contributions.of(parts, cells, robin_factor)
  local forms, all, origin = {}, {}, operator.ORIGIN
  for _, part in ipairs(parts) do
    if expression.is(part.form) then
      forms[#forms + 1] = part
    else
      all[#all + 1] =
        { operator = part.operator * part.factor, kind = "row", cells = { origin, origin }, side = 1, place = origin }
    end
  end
  list.extend(all, summands_of(forms, cells, operator.UNIT, "wall"))
  local squares = list.map(contributions.are_local(cells) and cells.fields or {}, function(field)
    return { form = words.inner(expression.of_field(field)) * expression.measure("ds"), factor = robin_factor }
  end)
  return list.extend(all, summands_of(squares, cells, operator.UNIT, "robin"))
end

return contributions
