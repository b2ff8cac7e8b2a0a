-- The fields of a level with their boundary conditions -> its row of the kernel's table of walls.
local boundary = require("2_problem.boundary")
local coefficients = require("6_emit.coefficients")
local contributions = require("forms.contributions")
local list = require("base.list")
local places = require("exact.places")
local poly = require("exact.poly")
local space = require("operators.space")
local text = require("6_emit.text")

local walls = {}

---@param array Coefficients
---@param value Poly
---@return string
local function value_code(array, value)
  local re, im = poly.parts(value)
  local re_factor, re_index = coefficients.single(array, re)
  local im_factor, im_index = coefficients.single(array, im)
  return ("{{%s, %s}, {%d, %d}}"):format(text.number(re_factor), text.number(im_factor), re_index, im_index)
end

--- Layers of ghosts are filled up with zeros to one length.
---@param array Coefficients
---@param own Condition
---@return string
local function condition_code(array, own)
  local values, count = {}, 0
  for _, layer in ipairs(own.layers) do
    count = math.max(count, #layer)
  end
  for _, layer in ipairs(own.layers) do
    for index = 1, count do
      values[#values + 1] = value_code(array, layer[index] or poly.zero)
    end
  end
  return ("{SAMA_%s, %d, %d, %s, %s},"):format(
    own.kind:upper(),
    #own.layers,
    count,
    values[1] and "(const sama_value[]){" .. table.concat(values, ", ") .. "}" or "NULL",
    own.place and text.string(own.place) or "NULL"
  )
end

--- Whether a rule depends on the place along its wall.
---@param problem Problem
---@return boolean
function walls.vary(problem)
  return not list.all(problem.boundary, function(rule)
    return list.all(rule.condition.layers, function(layer)
      return list.all(layer, function(value)
        return not poly.uses(value, places.is_coordinate)
      end)
    end)
  end)
end

---@param level Level
---@param problem Problem
---@param array Coefficients
---@return string
function walls.emit(level, problem, array)
  local cells, ranks = level.cells, {}
  local fields = boundary.by_field(problem.boundary, cells, problem.finest.cells)
  for rank, field in ipairs(space.fields(cells)) do
    for _, index in ipairs(field.indices) do
      ranks[index] = rank - 1
    end
  end
  local rows = list.map(fields, function(field)
    local sides = list.map(problem.boundary[1] and { table.unpack(field.sides, 1, 2 * cells.dim) } or {}, function(own)
      return "\n    " .. condition_code(array, own)
    end)
    return ("{%s, %s, {%s}},"):format(
      text.string(field.name),
      text.string(field.group or field.name),
      sides[1] and table.concat(sides) .. "\n" or "{SAMA_DIRICHLET, 0, 0, NULL, NULL}"
    )
  end)
  return (
    text
      .fill("walls.c.in", {
        kind = not cells.mesh and "SAMA_STENCIL"
          or contributions.are_local(cells) and "SAMA_ELEMENTS"
          or "SAMA_SPLINES",
        field_count = text.integer(#fields),
        fields = rows,
        ranks = table.concat(ranks, ", "),
      })
      :gsub("\n$", "")
  )
end

return walls
