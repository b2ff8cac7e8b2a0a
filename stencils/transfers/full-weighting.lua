-- Full weighting: the average with the weights of multilinear interpolation.
local linear = import "linear"

return function(grid)
  local ratio = 1
  for _, factor in ipairs(grid.coarsen) do
    ratio = grid.kind == "restriction" and ratio * factor or 1
  end
  return linear(grid) / ratio
end
