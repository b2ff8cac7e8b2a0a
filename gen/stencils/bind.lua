-- Ties what a file wrote (a stencil, a block matrix, a weak form or an assembled operator) to the unknowns of a cell.
local assembly = require("forms.assembly")
local blocks = require("stencils.blocks")
local expression = require("forms.expression")
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local space = require("operators.space")
local stencil = require("stencils.stencil")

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
      local block = blocks.is(value) and value.rows[row][column] or stencil.is(value) and row == column and value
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
  local groups, parts = #value.rows == #value.rows[1] and blocks.groups(#value.rows, cells), {}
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

--- A square operator on `cells`. A single stencil acts on each unknown by itself.
---@param value any
---@param cells Space
---@param what string
---@return Operator
function bind.square(value, cells, what)
  if operator.is(value) then
    if not (space.same(value.rows, cells) and space.same(value.columns, cells)) then
      fail.here(
        "%s acts on other unknowns than the file declares; give 'unknowns' and 'dim' as its element has them",
        what
      )
    end
    return operator.between(value, cells, cells)
  elseif expression.is(value) then
    return assembly.operator(value, cells, what)
  elseif not (stencil.is(value) or blocks.is(value)) then
    fail.here(
      "%s must be a stencil%s",
      what,
      list.is_plain(value) and "; write stencil { ... }, or blocks { ... } for a system"
        or ", such as stencil { -1, 2, -1 } or identity, or a weak form"
    )
  elseif blocks.is(value) and (#value.rows ~= #cells.unknowns or #value.rows[1] ~= #cells.unknowns) then
    return by_fields(value, cells, what)
  end
  return between(value, cells, cells, what)
end

--- The same, but an operator stays on the unknowns that it has.
---@param value any
---@param cells Space
---@param what string
---@return Operator
function bind.square_or_operator(value, cells, what)
  return operator.is(value) and value or bind.square(value, cells, what)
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
      return stencil.is(candidate) and candidate.entries[1]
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

--- An operator with `known` as its columns (sign 1) or its rows (sign -1), such as a gradient from nodes to edges.
---@param value any
---@param known Space
---@param what string
---@param sign integer
---@return Operator
local function rectangular(value, known, what, sign)
  local matrix = stencil.is(value) and #known.unknowns == 1 and { { value } }
    or blocks.is(value) and (sign > 0 and value or blocks.transposed(value)).rows
  if not matrix or #matrix[1] ~= #known.unknowns then
    return bind.square_or_operator(value, known, what)
  end
  local open = open_side(matrix, known, sign)
  return between(value, sign > 0 and open or known, sign > 0 and known or open, what)
end

--- An operator that reads some unknowns.
---@param value any
---@param columns Space
---@param what string
---@return Operator
function bind.reading(value, columns, what)
  return rectangular(value, columns, what, 1)
end

--- An operator that ends on some unknowns.
---@param value any
---@param rows Space
---@param what string
---@return Operator
function bind.ending(value, rows, what)
  return rectangular(value, rows, what, -1)
end

--- An operator between the same unknowns as another.
---@param value any
---@param other Operator
---@param what string
---@return Operator
function bind.like(value, other, what)
  local fits = blocks.is(value) and #value.rows == #other.rows.unknowns and #value.rows[1] == #other.columns.unknowns
  return fits and between(value, other.rows, other.columns, what) or bind.square_or_operator(value, other.rows, what)
end

return bind
