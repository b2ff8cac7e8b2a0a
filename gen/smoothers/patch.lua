-- Additive Schwarz, or Vanka: each cell solves on its patch, and overlapping corrections are averaged.
local element = require("model.element")
local fail = require("fail")
local inverse = require("model.smoother").inverse
local list = require("list")
local operator = require("model.operator")
local poly = require("exact.poly")

--- u += omega W E^T (E K E^T within one patch)^-1 E r, where E copies the unknowns into the patches.
---@param K Operator
---@param grid Grid
---@return table
local function additive(K, grid)
  local names = list.keys(grid.patches)
  local name = grid.argument or #names == 1 and names[1] or ""
  if not grid.patches[name] then
    fail.at(
      nil,
      #names == 0 and "the smoother 'patch' needs a table 'patches' in the file" or "the file has no patch '%s'%s",
      name,
      fail.hint(name, names)
    )
  end
  local nodes, copies = element.read_nodes(K.rows, grid.patches[name]), {}
  local patch = {
    dim = grid.dim,
    unknowns = list.map(nodes, function(node)
      local unknown = K.rows.unknowns[node.unknown]
      copies[node.unknown] = (copies[node.unknown] or 0) + 1
      return { name = unknown.name, field = unknown.field, position = operator.shifted(unknown.position, node.cell) }
    end),
  }
  local E = operator.build(patch, K.rows, operator.UNIT, function(add)
    for i, node in ipairs(nodes) do
      add(operator.ORIGIN, i, node.unknown, node.cell, poly.one)
    end
  end)
  local M = operator.build(patch, patch, K.period, function(add)
    for _, cell in ipairs(list.box(K.period)) do
      for i, from in ipairs(nodes) do
        for j, to in ipairs(nodes) do
          if i < j and from.unknown == to.unknown and table.concat(from.cell, " ") == table.concat(to.cell, " ") then
            fail.here("nodes %d and %d of the patch '%s' are the same", i, j, name)
          end
          add(
            cell,
            i,
            j,
            operator.ORIGIN,
            operator.weight(K, operator.shifted(cell, from.cell), from.unknown, to.unknown, element.offset(from, to))
          )
        end
      end
    end
  end)
  local W = operator.diagonal(K.rows, operator.UNIT, function(_, row)
    return poly.one
      / (copies[row] or fail.here("the patch '%s' leaves out the unknown '%s'", name, K.rows.unknowns[row].name))
  end)
  return { { W * E:adjoint(), inverse(M), E, work = 1 + (#nodes) ^ 2 * list.volume(K.period) / #K.entries } }
end

return {
  patch = { about = "additive Schwarz or Vanka on a patch that the file names", argument = "NAME", steps = additive },
}
