-- Overlapping Schwarz methods on boxes of cells: u += omega W D^-1 E r. E copies the unknowns into the boxes, and D is
-- K within each. W adds all corrections, or in the restricted method only that of the box which owns a cell.
local inverse = require("stencils.inverses").inverse
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local subdomains = require("stencils.subdomains")

---@param op Operator
---@return Entry[][] for each cell of its period
local function entries_by_cell(op)
  local all = list.map(list.box(op.period), function()
    return {}
  end)
  for _, entry in ipairs(op.entries) do
    table.insert(all[1 + list.flatten(entry.cell, op.period)], entry)
  end
  return all
end

--- Along each axis, place i of a box is its cell i - overlap, and has the layer i // size.
---@param K Operator
---@param grid Grid
---@param restricted boolean
---@return table
local function boxes(K, grid, restricted)
  local size, overlap = subdomains.read(grid, true)
  local margin = list.axes(function(axis)
    return axis <= grid.dim and overlap or 0
  end)
  local whole = list.axes(function(axis)
    return size[axis] + 2 * margin[axis]
  end)
  local period, copies = operator.common_period(size, K.period), subdomains.copies(K.rows)
  subdomains.check_size(K, period, list.volume(whole) / list.volume(size))
  ---@param unknown integer
  ---@param place integer[]
  ---@return integer?
  local function copy_at(unknown, place)
    local layer = list.axes(function(axis)
      return place[axis] >= 0 and place[axis] < whole[axis] and place[axis] // size[axis]
    end)
    return layer[1] and layer[2] and layer[3] and copies.of(unknown, layer) or nil
  end
  local parts = { K, K.fill }
  local rows_of_cell, read, written, couplings = list.map(parts, entries_by_cell), {}, {}, { {}, {} }
  for _, box in ipairs(list.box({ period[1] // size[1], period[2] // size[2], period[3] // size[3] })) do
    for _, place in ipairs(list.box(whole)) do
      local cell = list.axes(function(axis)
        return box[axis] * size[axis] + place[axis] - margin[axis]
      end)
      local is_owned = list.all(size, function(cells, axis)
        return cell[axis] // cells == box[axis]
      end)
      for unknown = 1, #K.rows.unknowns do
        read[#read + 1] =
          { cell = cell, row = copy_at(unknown, place), column = unknown, offset = operator.ORIGIN, weight = poly.one }
        written[#written + 1] = (is_owned or not restricted) and read[#read] or nil
      end
      for index, part in ipairs(parts) do
        local own = couplings[index]
        for _, entry in ipairs(rows_of_cell[index][1 + list.flatten(cell, part.period)]) do
          local row, column = copy_at(entry.row, place), copy_at(entry.column, operator.shifted(place, entry.offset))
          own[#own + 1] = column
            and { cell = cell, row = row, column = column, offset = entry.offset, weight = entry.weight }
        end
      end
    end
  end
  local E, W = subdomains.operator(copies, K.rows, period, read), subdomains.operator(copies, K.rows, period, written)
  local work = subdomains.work(K, size, list.volume(whole) * #K.rows.unknowns)
  local D = subdomains.matrix(K, couplings[1], E)
  D.splits, D.fill = K.splits, K.fill and subdomains.operator(copies, copies, period, couplings[2])
  return { { W:adjoint(), inverse(D), E, work = work } }
end

return {
  schwarz = {
    about = "additive Schwarz on boxes of cells, with an overlap",
    argument = "4x4+1",
    steps = function(K, grid)
      return boxes(K, grid, false)
    end,
  },
  ras = {
    about = "restricted additive Schwarz: each box writes only its own cells",
    argument = "4x4+1",
    steps = function(K, grid)
      return boxes(K, grid, true)
    end,
  },
}
