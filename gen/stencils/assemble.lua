-- Assembly: an element matrix -> the operator of the infinite mesh.
local fail = require("base.fail")
local limits = require("base.limits")
local list = require("base.list")
local notes = require("base.notes")
local number = require("exact.number")
local operator = require("operators.operator")
local periods = require("operators.periods")
local poly = require("exact.poly")
local rounding = require("exact.rounding")
local space = require("operators.space")
local stray_keys = require("base.stray_keys")

local element = {}

---@class Node
---@field unknown integer
---@field cell integer[]

--- Reads a list of nodes, each { x, y } or { "name", x, y } in cell widths from the cell's lowest corner.
--- A name may be that of an unknown or of a field.
---@param cells Space
---@param nodes any
---@return Node[]
function element.read_nodes(cells, nodes)
  if type(nodes) ~= "table" or #nodes == 0 then
    fail.here("nodes are a list such as { { 0, 0 }, { 1, 0 } }, with the unknown's name first where there are several")
  end
  return list.map(nodes, function(node, index)
    local name = type(node) == "table" and type(node[1]) == "string" and node[1] or nil
    local at = type(node) == "table" and { table.unpack(node, name and 2 or 1) } or {}
    if
      #at ~= cells.dim
      or not list.all(at, function(x)
        return type(x) == "number" and math.abs(x) <= limits.radius
      end)
    then
      fail.here("node %d needs %d coordinates", index, cells.dim)
    end
    local matches = {}
    for candidate, unknown in ipairs(cells.unknowns) do
      local gap = list.axes(function(axis)
        return (at[axis] or 0) - unknown.position[axis]
      end)
      local cell = { math.floor(gap[1] + 0.5), math.floor(gap[2] + 0.5), math.floor(gap[3] + 0.5) }
      if (not name or space.answers(unknown, name)) and space.same_position(gap, cell) then
        matches[#matches + 1] = { unknown = candidate, cell = cell }
      end
    end
    if #matches ~= 1 then
      fail.here(
        "node %d at (%s) %s",
        index,
        table.concat(at, ", "),
        #matches > 1 and "must name its unknown"
          or ("is not a position of %s"):format(name and "'" .. name .. "'" or "any unknown")
      )
    end
    return matches[1]
  end)
end

--- The cell from one node to another.
---@param from Node
---@param to Node
---@return integer[]
function element.offset(from, to)
  return { to.cell[1] - from.cell[1], to.cell[2] - from.cell[2], to.cell[3] - from.cell[3] }
end

---@param weight Poly
---@return string
local function text_of(weight)
  return table.concat(list.map(poly.terms(weight), function(term)
    return ("%.12g %s;"):format(number.float(term.factor), term.monomial)
  end))
end

local KEYS = { dim = true, unknowns = true, nodes = true, matrix = true, period = true }

--- assemble { nodes = ..., matrix = ..., unknowns = ..., period = ... } adds one element to every cell.
--- With a period, `matrix` is a function of the cell's indices.
---@param spec any
---@return Operator
function element.assemble(spec)
  if type(spec) ~= "table" or type(spec.nodes) ~= "table" or type(spec.nodes[1]) ~= "table" then
    fail.here("assemble takes { nodes = { { 0, 0 }, ... }, matrix = { { ... }, ... } }")
  end
  for _, key in ipairs(list.keys(spec)) do
    if not KEYS[key] then
      fail.here("unknown key '%s' in assemble%s", key, fail.hint(key, list.keys(KEYS)))
    end
  end
  local dim = #spec.nodes[1] - (type(spec.nodes[1][1]) == "string" and 1 or 0)
  if dim < 1 or dim > 3 then
    fail.here("a node has 1 to 3 coordinates")
  end
  local cells = space.read(dim, spec.unknowns)
  local nodes = element.read_nodes(cells, spec.nodes)
  local period = spec.period and operator.read_period(spec.period) or operator.UNIT
  stray_keys.declare(spec, list.keys(KEYS))
  if spec.dim ~= nil and spec.dim ~= dim then
    notes.warn(fail.place(), "dim in assemble is ignored: its nodes have %d coordinates", dim)
  end
  local assembled = operator.build(cells, cells, period, function(add)
    for _, cell in ipairs(list.box(period)) do
      local matrix = type(spec.matrix) == "function" and spec.matrix(table.unpack(cell, 1, dim)) or spec.matrix
      local values = {}
      for i = 1, #nodes do
        if type(matrix) ~= "table" or #matrix ~= #nodes or type(matrix[i]) ~= "table" or #matrix[i] ~= #nodes then
          fail.here("the element has %d nodes, so its matrix needs %d rows of %d entries", #nodes, #nodes, #nodes)
        end
        list.extend(values, matrix[i])
      end
      values = rounding.restore(values)
      for i, from in ipairs(nodes) do
        for j, to in ipairs(nodes) do
          add(
            operator.shifted(cell, from.cell),
            from.unknown,
            to.unknown,
            element.offset(from, to),
            poly.of(values[(i - 1) * #nodes + j])
          )
        end
      end
    end
  end)
  if type(spec.matrix) == "function" and not spec.period then
    periods.check(function(cell)
      return table.concat(list.map(spec.matrix(table.unpack(cell, 1, dim)), function(row)
        return table.concat(list.map(row, function(weight)
          return text_of(poly.of(weight))
        end))
      end))
    end, dim, 1, "the element's matrix")
  end
  return assembled
end

return element
