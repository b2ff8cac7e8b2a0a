-- A transfer whose weight is the product over the axes of weight(t), where t is the distance from the coarse point
-- in coarse cells, for -reach < t <= reach.
-- A transfer may be a function of the grid, and so serve every dimension, factor and centring.
return function(reach, weight)
  return function(grid)
    local factors = {}
    for axis, factor in ipairs(grid.coarsen) do
      local entries = {}
      for x = -math.ceil(reach * factor) - grid.stagger[axis], reach * factor do
        entries[#entries + 1] = x > -reach * factor and { x, weight(x / factor) } or nil
      end
      factors[axis] = offsets(entries)
    end
    return tensor(table.unpack(factors))
  end
end
