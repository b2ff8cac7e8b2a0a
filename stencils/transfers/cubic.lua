-- Cubic interpolation through the four nearest coarse points along each axis.

-- The weight of a coarse point at a distance of t coarse cells.
local function weight(t)
  return t < 1 and (t + 1) * (t - 1) * (t - 2) / 2 or -(t - 1) * (t - 2) * (t - 3) / 6
end

return function(grid)
  local factors = {}
  for axis, factor in ipairs(grid.coarsen) do
    local entries = {}
    for x = 1 - 2 * factor - grid.stagger[axis], 2 * factor do
      if x < 2 * factor then
        entries[#entries + 1] = { x, weight(abs(x) / factor) }
      end
    end
    factors[axis] = offsets(entries)
  end
  return tensor(table.unpack(factors))
end
