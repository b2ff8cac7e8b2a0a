-- Half weighting: half of the centre, and the other half from its neighbours along the coarsened axes.
return function(grid)
  local neighbours, count = 0 * identity, 0
  for axis, factor in ipairs(grid.coarsen) do
    assert(factor <= 2 and grid.stagger[axis] == 0, "half weighting needs a vertex grid that is coarsened by 2")
    if factor == 2 then
      local along = { identity, identity, identity }
      along[axis] = stencil { 1, 0, 1 }
      neighbours, count = neighbours + tensor(table.unpack(along, 1, grid.dim)), count + 2
    end
  end
  return count == 0 and identity or (identity + neighbours / count) / 2
end
