-- Weak forms -> the unknowns of a cell, and operators on them.
local box = require("elements.box")
local coefficient = require("forms.coefficient")
local fail = require("base.fail")
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")
local poly = require("exact.poly")
local simplex = require("elements.simplex")
local space = require("operators.space")

local assembly = {}

---@class FormSpace: Space
---@field mesh Mesh
---@field fields Field[]
---@field indices table<Part, integer[]> the unknowns of each part

--- The unknowns of some fields: field by field, component by component, and then with x fastest.
---@param fields Field[]
---@return FormSpace
function assembly.space_of_fields(fields)
  local cells = { dim = fields[1].mesh.dim, mesh = fields[1].mesh, fields = fields, unknowns = {}, indices = {} }
  for _, field in ipairs(fields) do
    for _, part in ipairs(field.parts) do
      local name = field.name .. (part.axis and "_" .. ("xyz"):sub(part.axis, part.axis) or "")
      cells.indices[part] = list.map(part.unknowns, function(unknown, rank)
        cells.unknowns[#cells.unknowns + 1] = {
          name = part.count == 1 and name or name .. (name:find("%d$") and "_" or "") .. rank,
          field = name,
          group = field.name,
          axis = part.axis,
          position = unknown.position,
          anchor = unknown.anchor,
          support = unknown.support,
          is_auxiliary = unknown.is_auxiliary,
        }
        return #cells.unknowns
      end)
    end
  end
  space.check_size(#cells.unknowns)
  return cells
end

---@param form Expression
---@param what string
local function check_complete(form, what)
  local missing = not form.has.trial and "a trial function" or not form.has.test and "a test function"
  if missing then
    fail.at(form.place, "%s is not bilinear: it lacks %s", what, missing)
  elseif not form.has.measure then
    fail.at(form.place, "%s is not integrated; multiply it by dx", what)
  end
end

--- The unknowns of all fields that some forms hold, in the order of their declaration.
---@param forms table<string, Expression> by what a message calls them
---@return FormSpace
function assembly.space(forms)
  local by_rank, by_name, first = {}, {}, nil
  for _, what in ipairs(list.keys(forms)) do
    local form = forms[what]
    check_complete(form, what)
    first = first or form
    fail.within(form.place, mesh.shared, first.mesh, form.mesh)
    for _, term in ipairs(list.values(form.sums[1])) do
      for _, field in ipairs({ term.test.field, term.trial.field }) do
        if (by_name[field.name] or field) ~= field then
          fail.at(form.place, "%s holds two fields that are both called '%s'", what, field.name)
        end
        by_rank[field.rank], by_name[field.name] = field, field
      end
    end
  end
  if not next(by_rank) then
    fail.at(first.place, "the form is zero")
  end
  return assembly.space_of_fields(list.values(by_rank))
end

---@param term FormTerm
---@return boolean
function assembly.is_on_walls(term)
  return term.measure:find("^ds") ~= nil
end

--- The order of the differential operator that a form stands for.
---@param form Expression
---@return integer
function assembly.order(form)
  local highest = 0
  for _, term in ipairs(list.values(form.sums[1])) do
    local test, trial = term.test.orders, term.trial.orders
    highest = math.max(highest, test[1] + test[2] + test[3] + trial[1] + trial[2] + trial[3])
  end
  return highest
end

--- Refuses a function that has one value where it needs a side, or the other way round.
---@param slot Slot
---@param on_face boolean
local function check_side(slot, on_face)
  local field, order = slot.field, slot.orders[1] + slot.orders[2] + slot.orders[3]
  local smoothness = field.family.smoothness and field.family.smoothness(field.degree) or -1
  if slot.side and not on_face then
    fail.here("jump and avg exist only on faces; integrate with dS")
  elseif on_face and not slot.side and order > smoothness then
    fail.here(
      "%s'%s' has two values on a face; put it inside jump or avg",
      order > 0 and "a derivative of " or "",
      field.name
    )
  end
end

---@class Integral
---@field test Slot
---@field trial Slot
---@field face Face?
---@field period integer[]
---@field weights Poly[] in each cell of the period

--- Each term inside the domain, over the cell or over each face, with the geometry in its weight.
---@param form Expression
---@return Integral[]
local function integrals_of(form)
  local integrals = {}
  for _, term in ipairs(list.values(form.sums[1])) do
    local on_face, period = term.measure == "dS", coefficient.period(term.weight)
    check_side(term.test, on_face)
    check_side(term.trial, on_face)
    if (tonumber(term.measure:match("%d")) or 0) > 2 * form.mesh.dim then
      fail.here("ds names a side that a %dD domain does not have", form.mesh.dim)
    end
    for index = 1, assembly.is_on_walls(term) and 0 or on_face and #form.mesh.faces or 1 do
      local face, normal, size = on_face and form.mesh.faces[index] or nil, nil, form.mesh.volume
      if face then
        normal, size = mesh.face_geometry(form.mesh, face)
      end
      local weights = list.map(list.box(period), function(cell)
        return coefficient.settled(term.weight, cell, face, normal) * size
      end)
      integrals[#integrals + 1] = not list.all(weights, poly.is_zero)
          and { test = term.test, trial = term.trial, face = face, period = period, weights = weights }
        or nil
    end
  end
  return integrals
end

--- The block between two parts. On boxes, with constant coefficients, it stays a sum of tensor products.
---@param integrals Integral[]
---@return Operator
local function block_of(integrals)
  local rows, columns, period = integrals[1].test.part, integrals[1].trial.part, operator.UNIT
  for _, integral in ipairs(integrals) do
    period = operator.common_period(period, integral.period)
  end
  if rows.lines and list.volume(period) == 1 then
    return operator.of_products(
      rows,
      columns,
      list.map(integrals, function(integral)
        return {
          weight = integral.weights[1],
          factors = select(2, box.factors(integral.test, integral.trial, integral.face)),
        }
      end)
    )
  end
  local times = list.memoized(poly.mul)
  return operator.build(rows, columns, period, function(add)
    for _, integral in ipairs(integrals) do
      for _, item in ipairs((rows.lines and box or simplex).integrals(integral.test, integral.trial, integral.face)) do
        local offset = { item.to[1] - item.from[1], item.to[2] - item.from[2], item.to[3] - item.from[3] }
        for _, cell in ipairs(list.box(period)) do
          local weight = integral.weights[1 + list.flatten(cell, integral.period)]
          add(operator.shifted(cell, item.from), item.row, item.column, offset, times(weight, item.value))
        end
      end
    end
  end)
end

--- The operator of a form on unknowns that hold all its fields.
---@param form Expression
---@param cells Space|FormSpace|nil
---@param others Space|FormSpace|nil if there are no `cells`
---@param what string
---@return Operator
function assembly.operator(form, cells, others, what)
  check_complete(form, what)
  cells = cells or others
  local groups, parts = {}, {}
  for _, integral in ipairs(fail.within(form.place, integrals_of, form)) do
    local rows, columns = (cells.indices or {})[integral.test.part], (cells.indices or {})[integral.trial.part]
    if not (rows and columns) then
      fail.at(
        form.place,
        "%s holds the field '%s', which is not one of this grid's",
        what,
        (rows and integral.trial or integral.test).field.name
      )
    end
    local key = rows[1] << 16 | columns[1]
    groups[key] = groups[key] or { rows = rows, columns = columns }
    table.insert(groups[key], integral)
  end
  for index, key in ipairs(list.keys(groups)) do
    parts[index] = { operator = block_of(groups[key]), rows = groups[key].rows, columns = groups[key].columns }
  end
  return operator.placed(cells, cells, parts)
end

---@class Contribution: Coupling an entry of an element matrix
---@field element integer[] the cell that holds the element

--- The entries of a form's element matrices in all cells of a period, times a factor.
---@param form Expression
---@param cells FormSpace
---@param period integer[]
---@param factor Poly
---@return Contribution[]
function assembly.contributions(form, cells, period, factor)
  local all, times = {}, list.memoized(poly.mul)
  for _, integral in ipairs(fail.within(form.place, integrals_of, form)) do
    if integral.face then
      fail.at(form.place, "an integral over faces belongs to no single element, so this form has no element matrices")
    end
    local rows, columns = cells.indices[integral.test.part], cells.indices[integral.trial.part]
    for _, item in ipairs((integral.test.part.lines and box or simplex).integrals(integral.test, integral.trial)) do
      local offset = { item.to[1] - item.from[1], item.to[2] - item.from[2], item.to[3] - item.from[3] }
      for _, element in ipairs(list.box(period)) do
        all[#all + 1] = {
          element = element,
          cell = operator.shifted(element, item.from),
          row = rows[item.row],
          column = columns[item.column],
          offset = offset,
          weight = times(times(factor, integral.weights[1 + list.flatten(element, integral.period)]), item.value),
        }
      end
    end
  end
  return all
end

return assembly
