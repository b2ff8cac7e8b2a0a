-- Schwarz and Vanka smoothers: exact solves on patches. E copies the unknowns into the patches of each cell, and D is
-- E K E^T within each patch.
local element = require("stencils.assemble")
local fail = require("base.fail")
local inverse = require("stencils.inverses").inverse
local limits = require("base.limits")
local list = require("base.list")
local operator = require("operators.operator")
local patches = require("elements.patches")
local poly = require("exact.poly")

--- The patches of a cell: those that the file names, or else the mesh's.
---@param K Operator
---@param grid Grid
---@return Patch[], string name
local function chosen_patches(K, grid)
  local names = list.keys(grid.patches)
  local name = grid.patch or grid.argument or #names == 1 and names[1] or ""
  local given = grid.patches[name]
  if not (given or patches.OF_MESH[name]) then
    fail.at(
      nil,
      #names == 0 and "the smoother 'patch' needs a table 'patches' in the file" or "the file has no patch '%s'%s",
      name,
      fail.hint(name, names)
    )
  end
  local several = type(given) == "table" and type(given[1]) == "table" and type(given[1][1]) == "table"
  return given and list.map(several and given or { given }, function(nodes)
    return list.map(element.read_nodes(K.rows, nodes), function(node, index)
      local weight = nodes[index].weight
      if weight ~= nil and not poly.is_scalar(weight) then
        fail.here("the weight of node %d of the patch '%s' must be a number", index, name)
      end
      node.weight = weight and poly.of(weight)
      return node
    end)
  end) or patches.OF_MESH[name].of(K.rows),
    name
end

--- The matrices of all patches, between the copies of their nodes.
---@param K Operator
---@param cells Space
---@param nodes table[]
---@param owners integer[]
---@return Operator
local function within_patches(K, cells, nodes, owners)
  local D = operator.build(cells, cells, K.period, function(add)
    for _, cell in ipairs(list.box(K.period)) do
      for i, from in ipairs(nodes) do
        local own = operator.shifted(cell, from.cell)
        for j, to in ipairs(nodes) do
          local weight = owners[i] == owners[j]
            and operator.weight(K, own, from.unknown, to.unknown, element.offset(from, to))
          if weight and weight ~= poly.zero then
            add(cell, i, j, operator.ORIGIN, weight)
          end
        end
      end
    end
  end)
  D.splits, D.fill = K.splits, K.fill and within_patches(K.fill, cells, nodes, owners)
  return D
end

---@class Gathering
---@field E Operator
---@field back Operator E^T, with the weights of the nodes if they have any
---@field is_weighted boolean
---@field D Operator
---@field owners integer[] the patch of each row of E
---@field copies integer[] how many patches hold each unknown
---@field count integer of the patches in a cell
---@field work number of the solves, each priced as a dense matrix

---@param K Operator
---@param grid Grid
---@return Gathering
local function gather(K, grid)
  local all, name = chosen_patches(K, grid)
  local cells, nodes, owners, copies, squares = { dim = grid.dim, unknowns = {} }, {}, {}, {}, 0
  for index, patch in ipairs(all) do
    local home, seen = { 0, 0, 0 }, {}
    for rank, node in ipairs(patch) do
      local unknown, key = K.rows.unknowns[node.unknown], node.unknown .. " " .. table.concat(node.cell, " ")
      local copy =
        { name = unknown.name, field = unknown.field, group = unknown.group, axis = unknown.axis, home = home }
      copy.position, copy.anchor =
        operator.shifted(unknown.position, node.cell), operator.shifted(unknown.anchor or unknown.position, node.cell)
      seen[key] = seen[key] and fail.here("nodes %d and %d of the patch '%s' are the same", seen[key], rank, name)
        or rank
      for axis = 1, 3 do
        home[axis] = home[axis] + copy.anchor[axis] / #patch
      end
      nodes[#nodes + 1], owners[#nodes + 1], cells.unknowns[#nodes + 1] = node, index, copy
      copies[node.unknown] = (copies[node.unknown] or 0) + 1
    end
    squares = squares + (#patch) ^ 2
  end
  for row, unknown in ipairs(K.rows.unknowns) do
    if not copies[row] then
      fail.here(
        "the patch '%s' leaves out the unknown '%s'%s",
        name,
        unknown.name,
        grid.patches[name] and "" or "; try 'element'"
      )
    end
  end
  local E = operator.build(cells, K.rows, operator.UNIT, function(add)
    for i, node in ipairs(nodes) do
      add(operator.ORIGIN, i, node.unknown, node.cell, poly.one)
    end
  end)
  local D = within_patches(K, cells, nodes, owners)
  local is_weighted = list.find(nodes, function(node)
    return node.weight
  end) ~= nil
  return {
    E = E,
    back = not is_weighted and E:adjoint() or E:adjoint() * operator.diagonal(cells, operator.UNIT, function(_, row)
      return nodes[row].weight or poly.one
    end),
    is_weighted = is_weighted,
    D = D,
    owners = owners,
    copies = copies,
    count = #all,
    work = 1 + squares * list.volume(K.period) / #K.entries,
  }
end

--- u += omega W E^T D^-1 E r, where W averages the corrections that overlap, unless the nodes have weights.
---@param K Operator
---@param grid Grid
---@return table
local function averaged(K, grid)
  local g = gather(K, grid)
  local W = operator.diagonal(K.rows, operator.UNIT, function(_, row)
    return g.is_weighted and poly.one or poly.one / g.copies[row]
  end)
  return { { W * g.back, inverse(g.D), g.E, work = g.work } }
end

--- u += omega E^T D^-1 E r
---@param K Operator
---@param grid Grid
---@return table
local function summed(K, grid)
  local g = gather(K, grid)
  return { { g.back, inverse(g.D), g.E, work = g.work } }
end

--- u += omega E^T (D + omega L)^-1 E r, where L couples each patch to the earlier ones.
---@param K Operator
---@param grid Grid
---@return table
local function multiplicative(K, grid)
  local g = gather(K, grid)
  local between = g.E * K * g.back
  between.splits, between.fill = K.splits, K.fill and g.E * K.fill * g.back
  local L = between:select(function(entry)
    local order = operator.order({ offset = entry.offset, row = g.owners[entry.row], column = g.owners[entry.column] })
    return order * (grid.backward and 1 or -1) > 0
  end)
  local overlap = #g.owners / #K.rows.unknowns -- each copy needs a fresh residual
  return { { g.back, inverse(g.D + grid.omega * L), g.E, work = g.work + overlap - 1 } }
end

--- The patches that each one is coupled to, and the least period in which none is coupled to its own image. Unless
--- the name gives it, that is even, since the period of a cycle is so anyway.
---@param K Operator
---@param g Gathering
---@param grid Grid
---@return table<string, { offset: integer[], patch: integer }>[], integer[]
local function couplings(K, g, grid)
  local coupled, reach = list.map(list.repeated(0, g.count), function()
    return {}
  end), { 0, 0, 0 }
  local pattern = operator.map_entries(K, function()
    return poly.one
  end) + operator.identity(K.rows)
  for _, entry in ipairs((g.E * (pattern + pattern:adjoint()) * g.E:adjoint()).entries) do
    local offset, other = entry.offset, g.owners[entry.column]
    coupled[g.owners[entry.row]][table.concat(offset, " ") .. " " .. other] = { offset = offset, patch = other }
    reach = { math.max(reach[1], offset[1]), math.max(reach[2], offset[2]), math.max(reach[3], offset[3]) }
  end
  local given = grid.patch and grid.argument and (grid.argument:match("^%d%d?$") or 0)
  return coupled,
    list.axes(function(axis)
      if given and axis <= grid.dim and tonumber(given) <= reach[axis] then
        fail.at(
          nil,
          "patches %d cells apart are coupled, so their colours need a period above that; not '%s'",
          reach[axis],
          grid.argument
        )
      end
      return axis > grid.dim and 1 or tonumber(given) or reach[axis] == 0 and 1 or reach[axis] // 2 * 2 + 2
    end)
end

--- u += omega E^T C D^-1 E r for each colour C. In lexicographic order, each patch takes the first colour that it can.
---@param K Operator
---@param grid Grid
---@return table
local function coloured(K, grid)
  local g = gather(K, grid)
  local coupled, period = couplings(K, g, grid)
  local colours, count = {}, 0
  for index, cell in ipairs(list.box(period)) do
    for patch = 1, g.count do
      local taken, colour = {}, 1
      for _, other in pairs(coupled[patch]) do
        taken[colours[list.flatten(operator.shifted(cell, other.offset), period) * g.count + other.patch] or 0] = true
      end
      while taken[colour] do
        colour = colour + 1
      end
      colours[(index - 1) * g.count + patch], count = colour, math.max(count, colour)
    end
  end
  if count > limits.steps then
    fail.at(nil, "these patches need %d colours, and the limit is %d; use the suffix -gs", count, limits.steps)
  end
  return list.map(list.repeated(0, count), function(_, colour)
    local C = operator.diagonal(g.D.rows, period, function(cell, row)
      return colours[list.flatten(cell, period) * g.count + g.owners[row]] == colour and poly.one or poly.zero
    end)
    return { g.back * C, inverse(g.D), g.E, work = (g.work + #g.owners / #K.rows.unknowns - 1) / count }
  end)
end

return {
  patch = {
    about = "Schwarz or Vanka on a patch that the file names",
    argument = "NAME",
    steps = averaged,
    suffix = "",
  },
  ["patch-sum"] = { argument = "NAME", steps = summed, suffix = "-sum" },
  ["patch-gs"] = { argument = "NAME", steps = multiplicative, suffix = "-gs" },
  ["patch-multicolor"] = { argument = "NAME", steps = coloured, suffix = "-multicolor", has_period = true },
}
