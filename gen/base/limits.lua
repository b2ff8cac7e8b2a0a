-- The generator's limits; docs/limits.md states them for users.
return {
  ghost = 8, -- weights of a ghost rule
  radius = 32, -- of a stencil, in cells
  factor = 8, -- of coarsening along an axis
  block = 1024, -- rows of a harmonic block, as SAMA_MAX_BLOCK
  inner = 4096, -- rows of the patches of a harmonic block, as MOST_INNER_ROWS
  degree = 32, -- of an element
  simplex_degrees = { 32, 24, 8 }, -- by dimension; those elements have no tensor structure
  parameters = 32, -- as SAMA_MAX_PARAMETERS
  steps = 64, -- of one sweep
  stages = 8, -- as LARGEST_TABLEAU
  levels = 24,
  solver_symbols = 4, -- levels with unrolled symbols in a kernel for the solver, as LEVELS_BESIDE_SOLVER
  imports = 64,
  file_seconds = 10, -- of processor time, to run a file
  generator_seconds = 60, -- for all that follows
}
