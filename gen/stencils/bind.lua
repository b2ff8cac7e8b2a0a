-- Ties a stencil or a block matrix to the unknowns of a cell.
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local space = require("operators.space")

local bind = {}

---@class Block
---@field stencil Stencil
---@field row integer
---@field column integer
---@field origin number[] the point that the stencil is centred on
---@field what string how messages name it

---@param block Block
---@param axis integer
---@param offset number
---@param gap number from the stencil's centre to the unknowns that it reads
local function misplaced(block, axis, offset, gap)
  local name = ("xyz"):sub(axis, axis)
  if gap % 1 == 0 and offset % 1 == 0.5 then
    fail.at(
      block.stencil.place,
      "%s has an even size along %s, so it has no centre; pad it with zeros to an odd "
        .. "size (a decimal comma also splits an entry in two)",
      block.what,
      name
    )
  elseif gap % 1 == 0.5 and offset % 1 == 0 then
    fail.at(
      block.stencil.place,
      "%s needs an even size along %s: the unknowns that it reads lie half a cell " .. "from its centre",
      block.what,
      name
    )
  end
  fail.at(block.stencil.place, "%s has a weight at %s = %g, where there is no unknown", block.what, name, offset)
end

--- The operator that has the given stencils as blocks.
---@param rows Space
---@param columns Space
---@param parts Block[]
---@return Operator
function bind.blocks(rows, columns, parts)
  local period = operator.UNIT
  for _, block in ipairs(parts) do
    if (block.stencil.dim or rows.dim) ~= rows.dim then
      fail.at(block.stencil.place, "%s is a %dD stencil, but dim is %d", block.what, block.stencil.dim, rows.dim)
    end
    period = operator.common_period(period, block.stencil.period)
  end
  return operator.build(rows, columns, period, function(add)
    for _, block in ipairs(parts) do
      local position = columns.unknowns[block.column].position
      operator.each(block.stencil, period, function(entry, cell)
        add(
          cell,
          block.row,
          block.column,
          list.axes(function(axis)
            local gap = position[axis] - block.origin[axis]
            local cells = math.floor(entry.offset[axis] - gap + 0.5)
            if math.abs(entry.offset[axis] - gap - cells) > 1e-9 then
              misplaced(block, axis, entry.offset[axis], gap)
            end
            return cells
          end),
          entry.weight
        )
      end)
    end
  end)
end

--- A single stencil stands on the diagonal.
---@param value Stencil|Blocks
---@param rows Space
---@param columns Space
---@param what string
---@return Operator
local function between(value, rows, columns, what)
  local parts = {}
  for row, unknown in ipairs(rows.unknowns) do
    for column, other in ipairs(columns.unknowns) do
      local block = value.rows and value.rows[row][column] or not value.rows and row == column and value
      if operator.is(block) then
        fail.at(
          value.place,
          "block (%d, %d) of %s acts on several unknowns; give those a common 'field'",
          row,
          column,
          what
        )
      end
      parts[#parts + 1] = block
          and {
            stencil = block,
            row = row,
            column = column,
            origin = unknown.position,
            what = #rows.unknowns * #columns.unknowns == 1 and what
              or ("block (%s, %s) of %s"):format(unknown.name, other.name, what),
          }
        or nil
    end
  end
  return bind.blocks(rows, columns, parts)
end

--- Blocks that each stand for a whole field.
---@param value Blocks
---@param cells Space
---@param what string
---@return Operator
local function by_fields(value, cells, what)
  local groups, parts = #value.rows == #value.rows[1] and space.groups(#value.rows, cells), {}
  if not groups then
    fail.at(
      value.place,
      "%s has %d rows of %d blocks, but 'unknowns' lists %d",
      what,
      #value.rows,
      #value.rows[1],
      #cells.unknowns
    )
  end
  for i, row in ipairs(value.rows) do
    for j, block in ipairs(row) do
      local rows, columns = space.part(cells, groups[i]), space.part(cells, groups[j])
      if operator.is(block) and not (space.same(block.rows, rows) and space.same(block.columns, columns)) then
        fail.at(value.place, "block (%d, %d) of %s acts on other unknowns than its fields have", i, j, what)
      end
      parts[#parts + 1] = block
          and {
            operator = operator.is(block) and block or between(block, rows, columns, what),
            rows = groups[i],
            columns = groups[j],
          }
        or nil
    end
  end
  return operator.placed(cells, cells, parts)
end

--- The unknowns on the open side of some rows of blocks, which lie where the blocks' offsets point from the known ones.
---@param rows (Stencil|false)[][] one for each open unknown
---@param known Space
---@param sign integer of an offset from the open unknown to a known one
---@return Space
local function open_side(rows, known, sign)
  local cells = { dim = known.dim, unknowns = {} }
  for index, row in ipairs(rows) do
    local block, other = list.find(row, function(candidate)
      return candidate and not operator.is(candidate) and candidate.entries[1]
    end)
    local position = block
      and list.axes(function(axis)
        local x = known.unknowns[other].position[axis] - sign * block.entries[1].offset[axis]
        return math.max(0, x - math.floor(x + 1e-10))
      end)
    local twin = #rows == #known.unknowns and known.unknowns[index]
    cells.unknowns[index] = twin
        and (not position or space.same_position(
          position,
          list.map(twin.position, function(x)
            return x % 1
          end)
        ))
        and twin
      or { name = "w" .. index, field = "w" .. index, position = position or operator.ORIGIN }
  end
  return space.same(cells, known) and known or cells
end

--- As operator.of. A single stencil acts on each unknown by itself.
---@param value Stencil|Blocks
---@param rows Space?
---@param columns Space?
---@param what string
---@return Operator
function bind.operator(value, rows, columns, what)
  local known, matrix = rows or columns, value.rows or { { value } }
  local open = not rows and matrix or not columns and list.transposed(matrix)
  if open and #open[1] == #known.unknowns then
    local side = open_side(open, known, rows and -1 or 1)
    return between(value, rows or side, columns or side, what)
  end
  columns = value.rows and rows and columns or known
  if value.rows and #matrix == #known.unknowns and #matrix[1] == #columns.unknowns then
    return between(value, known, columns, what)
  elseif value.rows and (#matrix ~= #known.unknowns or #matrix[1] ~= #known.unknowns) then
    return by_fields(value, known, what)
  end
  return between(value, known, known, what)
end

return bind
