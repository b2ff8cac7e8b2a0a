-- Multilinear interpolation; as a restriction, full weighting.
return import("separable")(1, function(t)
  return 1 - abs(t)
end)
