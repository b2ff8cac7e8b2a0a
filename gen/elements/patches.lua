-- The patches that a mesh has of itself. Unknowns that come from no weak form lie on the mesh of boxes.
local list = require("base.list")
local mesh = require("elements.mesh")
local operator = require("operators.operator")

local patches = {}

---@alias Patch Node[]

--- The elements on which an unknown's function lives. On a box's lower face, that includes the box before.
---@param unknown Unknown
---@param dim integer
---@return Side[]
local function support_of(unknown, dim)
  return unknown.support
    or list.map(
      list.box(list.axes(function(axis)
        return axis <= dim and (unknown.anchor or unknown.position)[axis] == 0 and 2 or 1
      end)),
      function(back)
        return { cell = { -back[1], -back[2], -back[3] }, element = 1 }
      end
    )
end

---@param cell integer[]
---@param index integer
---@return string
local function key_of(cell, index)
  return ("%04d %d %d %d"):format(index, cell[3] + 500, cell[2] + 500, cell[1] + 500)
end

--- The unknowns whose functions live on some of these elements; those for which `closed` is false, on no other.
---@param cells Space
---@param sides Side[]
---@param closed fun(unknown: Unknown): boolean
---@return Patch
local function patch_on(cells, sides, closed)
  local inside, nodes = {}, {}
  for _, side in ipairs(sides) do
    inside[key_of(side.cell, side.element)] = true
  end
  for index, unknown in ipairs(cells.unknowns) do
    local support = support_of(unknown, cells.dim)
    for _, side in ipairs(sides) do
      for _, own in ipairs(support) do
        local cell = { side.cell[1] - own.cell[1], side.cell[2] - own.cell[2], side.cell[3] - own.cell[3] }
        if
          own.element == side.element
          and (
            closed(unknown)
            or list.all(support, function(other)
              return inside[key_of(operator.shifted(cell, other.cell), other.element)]
            end)
          )
        then
          nodes[key_of(cell, index)] = { unknown = index, cell = cell }
        end
      end
    end
  end
  return list.values(nodes)
end

---@param cells Space|FormSpace
---@return integer[][][]
local function elements_of(cells)
  return (cells.mesh or mesh.makers[mesh.BOXES[cells.dim]]()).elements
end

--- The elements round the vertex at the origin.
---@param cells Space
---@return Side[]
local function round_vertex(cells)
  local sides = {}
  for element, vertices in ipairs(elements_of(cells)) do
    for _, vertex in ipairs(vertices) do
      sides[#sides + 1] = { cell = { -vertex[1], -vertex[2], -vertex[3] }, element = element }
    end
  end
  return sides
end

--- For each name, what it is and the function that gives the patches of one cell.
---@type table<string, { about: string, of: fun(cells: Space): Patch[] }>
patches.OF_MESH = {
  star = {
    about = "the unknowns inside the elements round each vertex",
    of = function(cells)
      return { patch_on(cells, round_vertex(cells), function()
        return false
      end) }
    end,
  },
  vanka = {
    about = "a star of the last field, with all other unknowns of its elements",
    of = function(cells)
      local last = cells.unknowns[#cells.unknowns]
      return {
        patch_on(cells, round_vertex(cells), function(unknown)
          return (unknown.group or unknown.field) ~= (last.group or last.field)
        end),
      }
    end,
  },
  element = {
    about = "the unknowns of each element",
    of = function(cells)
      return list.map(elements_of(cells), function(_, element)
        return patch_on(cells, { { cell = operator.ORIGIN, element = element } }, function()
          return true
        end)
      end)
    end,
  },
}

return patches
