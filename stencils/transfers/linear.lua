-- Multilinear interpolation; as a restriction, full weighting.
-- A transfer may be a function of the grid, and so serve every dimension, factor and centring.
return function(grid)
  local factors = {}
  for axis, factor in ipairs(grid.coarsen) do
    local entries = {}
    for x = 1 - factor - grid.stagger[axis], factor do
      if x < factor then
        entries[#entries + 1] = { x, 1 - abs(x) / factor }
      end
    end
    factors[axis] = offsets(entries)
  end
  return tensor(table.unpack(factors))
end
