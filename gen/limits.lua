-- The generator's limits; docs/limits.md states them for users.
return {
  radius = 32, -- of a stencil, in cells
  factor = 8, -- of coarsening along an axis
  block = 1024, -- rows of a harmonic block, as SAMA_MAX_BLOCK
  parameters = 32, -- as SAMA_MAX_PARAMETERS
  steps = 64, -- of one sweep
  levels = 24,
  analyzed_levels = 4, -- as MOST_ANALYZED_LEVELS
  imports = 64,
  file_seconds = 10, -- of processor time, to run a file
  generator_seconds = 30, -- for all that follows
}
