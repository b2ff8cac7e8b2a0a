-- Jacobi on blocks of cells that do not overlap.
local fail = require("base.fail")
local inverse = require("stencils.inverses").inverse
local list = require("base.list")

--- Reads the "2x2" of block-jacobi:2x2; a single number serves for every axis.
---@param grid Grid
---@return integer[]
local function block_size(grid)
  return list.sizes(grid.argument or "2", grid.dim, 999)
    or fail.at(
      nil,
      "a block needs a size for each of the %d axes, as in %s; not '%s'",
      grid.dim,
      ("2x2x2"):sub(1, 2 * grid.dim - 1),
      grid.argument
    )
end

--- The step that solves with the couplings inside each block; the block's inverse is priced as a dense matrix.
---@param K Operator
---@param size integer[]
---@return table
local function block_step(K, size)
  local M = K:select(function(entry)
    return list.all(size, function(cells, axis)
      return entry.cell[axis] // cells == (entry.cell[axis] + entry.offset[axis]) // cells
    end)
  end, size)
  return { inverse(M), work = 1 + list.volume(size) * (#K.rows.unknowns) ^ 2 * list.volume(K.period) / #K.entries }
end

return {
  ["collective-jacobi"] = {
    about = "Jacobi on all unknowns of a cell at once",
    steps = function(K)
      return { block_step(K, { 1, 1, 1 }) }
    end,
  },
  ["block-jacobi"] = {
    about = "Jacobi on blocks of cells",
    argument = "2x2",
    steps = function(K, grid)
      return { block_step(K, block_size(grid)) }
    end,
  },
  ["block-red-black"] = {
    about = "block Jacobi on the blocks of even index sum, then on the others",
    argument = "2x2",
    steps = function(K, grid)
      local size = block_size(grid)
      local solve = block_step(K, size)
      return list.map({ 0, 1 }, function(parity)
        return {
          solve[1],
          work = solve.work,
          period = { table.unpack({ 2 * size[1], 2 * size[2], 2 * size[3] }, 1, grid.dim) },
          colour = function(cell)
            return (cell[1] // size[1] + cell[2] // size[2] + cell[3] // size[3]) % 2 == parity
          end,
        }
      end)
    end,
  },
}
