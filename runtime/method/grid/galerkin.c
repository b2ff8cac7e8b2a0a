#include "method/grid/galerkin.h"

void galerkin_narrow(const grid_matrix *m, int axis, cell_classes *classes) {
  const grid_matrix *R = m->factors[0], *K = m->factors[1], *P = m->factors[2];
  const int factor = R->widen[axis], gathered = R->stencil.reach[axis], read = K->stencil.reach[axis];
  const int first = max_int(K->classes[axis].first, P->classes[axis].first + read) + gathered,
            last = min_int(K->classes[axis].end, P->classes[axis].end - read) - 1 - gathered;
  classes->first = max_int(max_int(classes->first, R->classes[axis].first), -floor_divide(-first, factor));
  classes->end = min_int(min_int(classes->end, R->classes[axis].end), floor_divide(last, factor) + 1);
}

/* Adds a row times a matrix to a list. The offsets count from `base` and from `next_base`. */
static void add_product(coupling_row left, const int base[3], const grid_matrix *right, const int next_base[3],
                        coupling_list *sum) {
  for (const coupling *l = left.weights; l < left.weights + max_int(0, left.count); ++l) {
    const int via[3] = {base[0] + l->offset[0], base[1] + l->offset[1], base[2] + l->offset[2]};
    const coupling_row row = matrix_kept_row(right, via, l->column);
    for (int k = 0; k < row.count; ++k) {
      const coupling *r = &row.weights[k], *timed = right->op->timed ? r : l;
      const cdouble plain = right->op->timed ? l->mass : r->mass;
      coupling w = {r->column, {0}, plain * timed->mass, plain * timed->stiffness};
      for (int axis = 0; axis < 3; ++axis) {
        w.offset[axis] = matrix_base(right, via, axis) + r->offset[axis] - next_base[axis];
      }
      list_add(sum, w);
    }
  }
}

void galerkin_add_row(const grid_matrix *m, const int cell[3], int row, row_room *room) {
  const grid_matrix *R = m->factors[0];
  const int fine[3] = {matrix_base(R, cell, 0), matrix_base(R, cell, 1), matrix_base(R, cell, 2)};
  room->own.count = 0;
  add_product(matrix_kept_row(R, cell, row), fine, m->factors[1], fine, &room->own);
  add_product(list_merged(&room->own), fine, m->factors[2], cell, &room->built);
}
