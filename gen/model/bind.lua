-- Ties what a file wrote (a stencil, a block matrix or an assembled operator) to the unknowns of a cell.
local blocks = require("model.blocks")
local fail = require("fail")
local list = require("list")
local operator = require("model.operator")
local space = require("model.space")
local stencil = require("model.stencil")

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

--- A square operator on `cells`. A single stencil acts on each unknown by itself.
---@param value any
---@param cells Space
---@param what string
---@return Operator
function bind.square(value, cells, what)
  local count, parts = #cells.unknowns, {}
  if operator.is(value) then
    if not (space.same(value.rows, cells) and space.same(value.columns, cells)) then
      fail.here(
        "%s acts on other unknowns than the file declares; give 'unknowns' and 'dim' as its element has them",
        what
      )
    end
    return operator.between(value, cells, cells)
  elseif not (stencil.is(value) or blocks.is(value)) then
    fail.here(
      "%s must be a stencil%s",
      what,
      type(value) == "table" and not getmetatable(value) and "; write stencil { ... }, or blocks { ... } for a system"
        or ", such as stencil { -1, 2, -1 } or identity"
    )
  elseif blocks.is(value) and #value.rows ~= count then
    fail.at(value.place, "%s has %d rows of blocks, but 'unknowns' lists %d", what, #value.rows, count)
  end
  for row, unknown in ipairs(cells.unknowns) do
    for column, other in ipairs(cells.unknowns) do
      local block = blocks.is(value) and value.rows[row][column] or stencil.is(value) and row == column and value
      parts[#parts + 1] = block
          and {
            stencil = block,
            row = row,
            column = column,
            origin = unknown.position,
            what = count == 1 and what or ("block (%s, %s) of %s"):format(unknown.name, other.name, what),
          }
        or nil
    end
  end
  return bind.blocks(cells, cells, parts)
end

return bind
