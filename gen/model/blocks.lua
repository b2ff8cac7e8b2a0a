-- A block matrix of stencils, as a file writes it for a system.
local fail = require("fail")
local list = require("list")
local operator = require("model.operator")
local poly = require("exact.poly")
local stencil = require("model.stencil")

local blocks = {}

---@class Blocks
---@field rows (Stencil|false)[][] false stands for a zero block
---@field place string?
local Blocks = { __name = "block matrix" }

---@param value any
---@return boolean
function blocks.is(value)
  return getmetatable(value) == Blocks
end

--- Rows of blocks, each a stencil, an operator on one unknown, or 0.
---@param rows any
---@return Blocks
function blocks.new(rows)
  if type(rows) ~= "table" or getmetatable(rows) or #rows == 0 then
    fail.here("blocks takes a list of rows, each a list of stencils or 0")
  end
  local checked = list.map(rows, function(row, i)
    local count = type(row) == "table" and not getmetatable(row) and #list.keys(row) or 0
    if count ~= #rows or count ~= #row then
      fail.here("row %d of the block matrix must list %d blocks; write 0 for an empty one", i, #rows)
    end
    return list.map(row, function(block, j)
      if operator.is(block) and #block.rows.unknowns == 1 and #block.columns.unknowns == 1 then
        return stencil.from_operator(block)
      elseif block ~= 0 and not stencil.is(block) then
        fail.here("block (%d, %d) is neither a stencil nor 0; for a number c write c * identity", i, j)
      end
      return block ~= 0 and block
    end)
  end)
  return setmetatable({ rows = checked, place = fail.place() }, Blocks)
end

---@param matrix Blocks
---@param transform fun(block: Stencil|false, i: integer, j: integer): Stencil|false
---@return Blocks
local function map(matrix, transform)
  return blocks.new(list.map(matrix.rows, function(row, i)
    return list.map(row, function(block, j)
      return transform(block, i, j) or 0
    end)
  end))
end

---@param left any
---@param right any
---@return Blocks
function Blocks.__mul(left, right)
  local other = getmetatable(right)
  if other and other.absorbs_stencils then
    return other.__mul(left, right)
  end
  local factor = poly.of(blocks.is(left) and right or left)
  return map(blocks.is(left) and left or right, function(block)
    return block and block * factor
  end)
end

---@param left any
---@param right any
---@return Blocks
function Blocks.__div(left, right)
  return left * poly.invert(poly.of(right))
end

---@param matrix Blocks
---@return Blocks
function Blocks.__unm(matrix)
  return matrix * -1
end

---@param left any
---@param right any
---@return Blocks
function Blocks.__add(left, right)
  local other = getmetatable(right)
  if other and other.absorbs_stencils then
    return other.__add(left, right)
  elseif not (blocks.is(left) and blocks.is(right) and #left.rows == #right.rows) then
    fail.here("a block matrix can only be added to one of the same size")
  end
  return map(left, function(block, i, j)
    local addend = right.rows[i][j]
    return block and addend and block + addend or block or addend
  end)
end

Blocks.__sub = getmetatable(stencil.identity).__sub

return blocks
