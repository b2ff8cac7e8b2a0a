-- Whether a reflection or an exchange of axes leaves an operator as it is.
local list = require("base.list")
local operator = require("operators.operator")
local poly = require("exact.poly")
local products = require("operators.products")
local space = require("operators.space")

local symmetry = {}

---@alias Motion fun(point: number[]): number[] linear
---@alias View fun(cells: Space): Space the same unknowns, with a guess at what they are

--- What an unknown is, and where it lies in its cell or patch, to eight decimals.
---@param kind string
---@param anchor number[]
---@param home number[]
---@return string
local function signature(kind, anchor, home)
  for axis = 1, 3 do
    kind = ("%s %d %d"):format(
      kind,
      (anchor[axis] * 1e8 + 0.37) // 1 % 1e8,
      ((anchor[axis] - home[axis]) * 1e8 + 0.37) // 1
    )
  end
  return kind
end

--- Where a motion takes each unknown: to which unknown, into which cell, and with which sign. Any one-to-one guess
--- would do, since the weights are compared afterwards. Those of one kind at one place keep their order.
---@param cells Space
---@param move Motion
---@return { index: integer, cell: integer[], sign: integer }[]?
local function images(cells, move)
  local waiting, result = {}, {}
  for index, unknown in ipairs(cells.unknowns) do
    local anchor = unknown.anchor or unknown.position
    local key =
      signature(unknown.axis and unknown.group .. unknown.axis or unknown.field, anchor, unknown.home or anchor)
    waiting[key] = list.extend(waiting[key] or {}, { index })
  end
  for index, unknown in ipairs(cells.unknowns) do
    local anchor, sign, axis = unknown.anchor or unknown.position, 1, nil
    if unknown.axis then
      sign, axis = list.find(
        move(list.axes(function(k)
          return k == unknown.axis and 1 or 0
        end)),
        function(x)
          return x ~= 0
        end
      )
    end
    local moved = move(anchor)
    local image = table.remove(
      waiting[signature(axis and unknown.group .. axis or unknown.field, moved, move(unknown.home or anchor))] or {},
      1
    )
    if not image then
      return nil
    end
    local there = cells.unknowns[image].anchor or cells.unknowns[image].position
    result[index] = {
      index = image,
      sign = sign,
      cell = list.axes(function(k)
        return math.floor(moved[k] - there[k] + 0.5)
      end),
    }
  end
  return result
end

--- A sum of tensor products is invariant if the motion keeps each factor that it reflects, and exchanges products.
---@param item table from structure.operators
---@param move Motion
---@param weigh fun(weight: Poly): Poly
---@return boolean
local function products_invariant(item, move, weigh)
  local sources, all = move({ 1, 2, 3 }), item.operator.products
  local moved = list.map(all, function(product)
    return {
      weight = weigh(product.weight),
      factors = list.map(product.factors, function(_, axis)
        return product.factors[math.abs(sources[axis])]
      end),
    }
  end)
  return products.alike(products.map(all, weigh), moved, operator.same)
    and list.all(all, function(product)
      return list.all(product.factors, function(factor, axis)
        local along = {
          operator = factor,
          row_width = { item.row_width[axis], 1, 1 },
          column_width = { item.column_width[axis], 1, 1 },
        }
        return sources[axis] > 0
          or symmetry.keeps(along, function(point)
            return { -point[1], point[2], point[3] }
          end, poly.of)
      end)
    end)
end

---@param item table from structure.operators
---@param move Motion
---@param weigh fun(weight: Poly): Poly
---@param view View?
---@return boolean
function symmetry.keeps(item, move, weigh, view)
  local op = item.operator
  local rows, columns =
    images(view and view(op.rows) or op.rows, move), images(view and view(op.columns) or op.columns, move)
  ---@param size integer[]
  ---@return boolean
  local function keeps(size)
    return list.all(move(size), function(count, axis)
      return math.abs(count) == size[axis]
    end)
  end
  if not (rows and columns and keeps(op.period) and keeps(item.row_width) and keeps(item.column_width)) then
    return false
  elseif operator.is_large(op) then
    return not (view or op.rows.unknowns[1].axis or op.columns.unknowns[1].axis)
      and products_invariant(item, move, weigh)
  end
  local image = list.memoized(weigh)
  local alike = list.map({ 1, -1 }, function(sign)
    return list.memoized(function(a, b)
      return poly.same(image(a), poly.scale(image(b), sign))
    end)
  end)
  return list.all(op.entries, function(entry)
    local row, column, cell, offset = rows[entry.row], columns[entry.column], move(entry.cell), move(entry.offset)
    for axis = 1, 3 do
      local from = row.cell[axis] * item.row_width[axis]
      cell[axis], offset[axis] = cell[axis] + from, offset[axis] + column.cell[axis] * item.column_width[axis] - from
    end
    return alike[row.sign == column.sign and 1 or 2](
      entry.weight,
      operator.weight(op, cell, row.index, column.index, offset)
    )
  end)
end

--- Takes some fields for the components of a vector. Cells that may stand for each other in a product are read alike.
---@param axes table<string, integer> for each of those fields
---@return View
local function vector_view(axes)
  local seen = {}
  return function(cells)
    local known = list.find(seen, function(other)
      return space.same(other, cells)
    end)
    if known then
      return known
    end
    seen[#seen + 1] = {
      dim = cells.dim,
      unknowns = list.map(cells.unknowns, function(unknown)
        local field, copy = unknown.field:match("^([^#]*)(.*)$")
        return axes[field] and setmetatable({ axis = axes[field], group = "#" .. copy }, { __index = unknown })
          or unknown
      end),
    }
    return seen[#seen]
  end
end

--- A stencil file does not say which fields make up a vector. The first and the last few are worth a try.
---@param cells Space
---@return View[]
function symmetry.views(cells)
  local fields, views = space.fields(cells), {}
  local spare = #fields - cells.dim
  if spare < 0 or cells.dim == 1 or cells.unknowns[1].axis or cells.unknowns[#cells.unknowns].axis then
    return views
  end
  for skipped = 0, spare, math.max(spare, 1) do
    local axes = {}
    for axis = 1, cells.dim do
      axes[fields[skipped + axis].name] = axis
    end
    views[#views + 1] = vector_view(axes)
  end
  return views
end

return symmetry
