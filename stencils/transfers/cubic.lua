-- Cubic interpolation through the four nearest coarse points along each axis.
return import("separable")(2, function(distance)
  local t = abs(distance)
  return t < 1 and (t + 1) * (t - 1) * (t - 2) / 2 or -(t - 1) * (t - 2) * (t - 3) / 6
end)
