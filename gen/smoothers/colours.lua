-- Jacobi on one colour after another.
local inverse = require("stencils.inverses").inverse
local list = require("base.list")

--- One Jacobi step for each colour.
---@param count fun(dim: integer): integer
---@param colour_of fun(cell: integer[]): integer
---@return fun(K: Operator, grid: Grid): table
local function by_colours(count, colour_of)
  return function(K, grid)
    local steps, D = {}, K:pivots()
    for colour = 0, count(grid.dim) - 1 do
      steps[colour + 1] = {
        inverse(D),
        work = 1,
        colour = function(cell)
          return colour_of(cell) == colour
        end,
      }
    end
    return steps
  end
end

return {
  ["red-black"] = {
    about = "Jacobi on the points of even index sum, then on the others",
    steps = by_colours(function()
      return 2
    end, function(cell)
      return (cell[1] + cell[2] + cell[3]) % 2
    end),
  },
  multicolor = {
    about = "Jacobi on 2^d colours in lexicographic order",
    steps = by_colours(function(dim)
      return 1 << dim
    end, function(cell)
      return list.flatten(cell, { 2, 2, 2 })
    end),
  },
}
