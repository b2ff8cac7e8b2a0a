-- Injection: a coarse point takes the value of the fine point at its place.
return function(grid)
  for _, stagger in ipairs(grid.stagger) do
    assert(stagger == 0, "injection needs coarse points that are fine points too; use constant on cell centres")
  end
  return identity
end
