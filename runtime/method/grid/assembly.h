/* The matrices of a method on its grids. */
#pragma once

#include "method/grid/matrix.h"

typedef struct assembly {
  finite_grid grids[MOST_LEVELS];
  grid_matrix *newest;
  pool memory;
} assembly;

/* It may not move. Free its memory also after a failure. */
sama_status assembly_start(assembly *a, const method *m, const axis_kind axes[3], int level_count,
                           const int (*cells)[3], report *trouble);

/* An operator of a level, with the weights of a sweep unless that is NULL. It is made only once. */
sama_status assembly_matrix(assembly *a, int level, const sama_operator *op, operator_role role, const sweep *s,
                            const grid_matrix **result, report *trouble);

/* Room for rows of up to `most` weights. Running out of memory shows in the pool. */
row_room row_room_take(int most, pool *memory);

/* Any row. It holds until the room is used again, which no row of a plain grid makes grow. */
coupling_row matrix_row(const grid_matrix *m, const int cell[3], int row, row_room *room);
