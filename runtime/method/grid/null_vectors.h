/* The null space of a system or a smoother on a grid, among the vectors that repeat with its weights or grow linearly
 * across the walls: the constants of a Neumann problem or of a pressure, and the rigid motions of a free body. */
#pragma once

#include "method/grid/assembly.h"

typedef struct null_vectors {
  int count;
  ptrdiff_t size;   /* unknown k of cell (x, y, z) is at ((z ny + y) nx + x) count + k, with the grid's extents */
  cdouble *values;  /* orthonormal; they are real if the weights are */
  cdouble *outside; /* as many that are not in the range: the same, with a part of the other free fields' constants */
} null_vectors;

/* Its mass must vanish on them too, unless the problem is `steady`. Patches, which copy unknowns, are taken to have
 * none. Running out of memory shows in the pool. */
null_vectors null_vectors_of(const grid_matrix *m, bool steady, pool *memory);
