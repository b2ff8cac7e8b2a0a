-- A block matrix of stencils, as a file writes it for a system.
local arithmetic = require("operators.arithmetic")
local bind = require("stencils.bind")
local fail = require("base.fail")
local list = require("base.list")
local operator = require("operators.operator")
local stencil = require("stencils.stencil")

local blocks = {}

---@class Blocks
---@field rows (Stencil|Operator|false)[][] false stands for a zero block
---@field place string?
local Blocks = arithmetic.type("block matrix")
Blocks.bind = bind.operator

---@param value any
---@return boolean
function blocks.is(value)
  return getmetatable(value) == Blocks
end

--- Rows of blocks, each a stencil, an operator on one unknown or field, or 0.
---@param rows any
---@return Blocks
function blocks.new(rows)
  if not list.is_plain(rows) or #rows == 0 then
    fail.here("blocks takes a list of rows, each a list of stencils or 0")
  end
  local checked = list.map(rows, function(row, i)
    local count = list.is_plain(row) and #list.keys(row) or 0
    if count == 0 or count ~= #rows[1] or count ~= #row then
      fail.here("row %d of the block matrix must list as many blocks as the first; write 0 for an empty one", i)
    end
    return list.map(row, function(block, j)
      if operator.is(block) and #block.rows.unknowns == 1 and #block.columns.unknowns == 1 then
        return stencil.from_operator(block)
      elseif block ~= 0 and not (stencil.is(block) or operator.is(block)) then
        fail.here("block (%d, %d) is neither a stencil nor 0; for a number c write c * identity", i, j)
      end
      return block ~= 0 and block
    end)
  end)
  return setmetatable({ rows = checked, place = fail.place() }, Blocks)
end

---@param rows integer
---@param columns integer
---@param block_at fun(i: integer, j: integer): Stencil|Operator|false|nil
---@return Blocks
local function tabulated(rows, columns, block_at)
  return blocks.new(list.map(list.repeated(0, rows), function(_, i)
    return list.map(list.repeated(0, columns), function(_, j)
      return block_at(i, j) or 0
    end)
  end))
end

--- The same blocks, with rows and columns exchanged.
---@param matrix Blocks
---@return Blocks
function blocks.transposed(matrix)
  return tabulated(#matrix.rows[1], #matrix.rows, function(i, j)
    return matrix.rows[j][i]
  end)
end

---@param left any
---@param right any
---@return Blocks
function Blocks.multiply(left, right)
  if not (blocks.is(left) and blocks.is(right)) then
    local matrix = blocks.is(left) and left or right
    return tabulated(#matrix.rows, #matrix.rows[1], function(i, j)
      local block = matrix.rows[i][j]
      return block and (matrix == left and block * right or left * block)
    end)
  elseif #left.rows[1] ~= #right.rows then
    fail.here("cannot multiply a block matrix with %d columns by one with %d rows", #left.rows[1], #right.rows)
  end
  return tabulated(#left.rows, #right.rows[1], function(i, j)
    local sum
    for k, block in ipairs(left.rows[i]) do
      local product = block and right.rows[k][j] and block * right.rows[k][j]
      sum = sum and product and sum + product or sum or product
    end
    return sum
  end)
end

---@param left any
---@param right any
---@return Blocks
function Blocks.add(left, right)
  local shape = blocks.is(left) and left or right
  left, right = table.unpack(list.map({ left, right }, function(term) -- a stencil acts on each unknown by itself
    return stencil.is(term) and tabulated(#shape.rows, #shape.rows, function(i, j)
      return i == j and term
    end) or term
  end))
  if not (blocks.is(left) and blocks.is(right) and #left.rows == #right.rows and #left.rows[1] == #right.rows[1]) then
    fail.here("a block matrix can only be added to one of the same size")
  end
  return tabulated(#left.rows, #left.rows[1], function(i, j)
    local block, addend = left.rows[i][j], right.rows[i][j]
    return block and addend and block + addend or block or addend
  end)
end

---@param matrix Blocks
---@return Blocks
function Blocks.adjoint(matrix)
  return tabulated(#matrix.rows[1], #matrix.rows, function(i, j)
    local block = matrix.rows[j][i]
    return block and (operator.is(block) and operator.adjoint or getmetatable(block).methods.adjoint)(block)
  end)
end

return blocks
