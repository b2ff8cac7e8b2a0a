-- Piecewise constant interpolation; as a restriction, the mean over a coarse cell.
-- A fine point halfway between two coarse points goes with the lower one.
return import("separable")(1 / 2, function()
  return 1
end)
