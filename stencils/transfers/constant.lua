-- Piecewise constant interpolation; as a restriction, the mean over a coarse cell.
-- A fine point halfway between two coarse points goes with the lower one.
return function(grid)
  local factors = {}
  for axis, factor in ipairs(grid.coarsen) do
    local entries = {}
    for x = -factor - grid.stagger[axis], factor / 2 do
      if x > -factor / 2 then
        entries[#entries + 1] = { x, 1 }
      end
    end
    factors[axis] = offsets(entries)
  end
  return tensor(table.unpack(factors))
end
