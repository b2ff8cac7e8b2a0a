#include "solver/grid/cell_stencil.h"

#include <string.h>

enum { FEWEST_VALUES = 4 /* of a time line */ };

/* Whether a row is the interior's, but for weights of unknowns that the grid lacks. Both are in lexicographic order. */
static bool follows_stencil(const grid_operator *g, const int cell[3], const tap_row *own, const tap_row *interior) {
  int matched = 0;
  for (const tap *t = interior->taps; own->count >= 0 && t < interior->taps + interior->count; ++t) {
    const tap *next = &own->taps[matched];
    if (matched < own->count && next->column == t->column && memcmp(next->offset, t->offset, sizeof t->offset) == 0 &&
        next->mass == t->mass && next->stiffness == t->stiffness) {
      ++matched;
    } else if (matrix_has_column(g->matrix, cell,
                                 &(coupling){t->column, {t->offset[0], t->offset[1], t->offset[2]}, 0, 0})) {
      return false;
    }
  }
  return matched >= own->count;
}

bool cell_follows_stencil(const grid_operator *g, int index) {
  int cell[3];
  boundary_cell_of_class(g, index, cell);
  bool follows = true;
  for (int row = 0; follows && row < g->row_count; ++row) {
    follows = follows_stencil(g, cell, &g->kept_rows[index * g->row_count + row], &g->rows[row]);
  }
  return follows;
}

void cell_stencil_start(grid_operator *g, pool *memory) {
  const sama_cell_stencil *s = grid_is_recent(g) ? g->op->cell_stencil : NULL;
  if (!s || !g->kept_rows || g->domain->parts > 1 || matrix_varies(g->matrix) ||
      series_line(&g->domain->timed) < FEWEST_VALUES) {
    return;
  }
  double *weights = TAKE(memory, double, s->weight_count);
  bool *follows = TAKE(memory, bool, boundary_class_count(g));
  for (int k = 0; !memory->failed && k < s->weight_count; ++k) {
    const sama_weight *w = &s->weights[k];
    const tap *t = find_tap(&g->rows[w->row], w->column, (int[]){w->offset[0], w->offset[1], w->offset[2]});
    weights[k] = w->part == SAMA_STIFFNESS ? t->stiffness : t->mass;
  }
  for (int index = 0; !memory->failed && index < boundary_class_count(g); ++index) {
    follows[index] = cell_follows_stencil(g, index);
  }
  g->cell_weights = memory->failed ? NULL : weights;
  g->follows_stencil = follows;
}

const tap_row *cell_stencil_sum(const grid_operator *g, const int cell[3], const double *in, const double *zeros,
                                double *mass, double *stiffness) {
  const sama_cell_stencil *s = g->op->cell_stencil;
  const bool interior = grid_is_interior(g, cell);
  const ptrdiff_t index = interior ? 0 : boundary_class(g, cell), line = series_line(&g->domain->timed);
  if (!interior && !g->follows_stencil[index]) {
    return NULL;
  }
  const double *cells[SAMA_MAX_OFFSETS];
  const ptrdiff_t values = g->row_count * line;
  cells[0] = zeros;
  for (int k = 0; k < s->offset_count; ++k) {
    int source[3] = {cell[0] + s->offsets[k][0], cell[1] + s->offsets[k][1], cell[2] + s->offsets[k][2]};
    bool inside = true;
    for (int axis = 0; axis < 3; ++axis) {
      if (source[axis] < 0 || source[axis] >= g->cells[axis]) {
        inside = inside && g->domain->periodic[axis];
        source[axis] = inside ? modulo(source[axis], g->cells[axis]) : 0;
      }
    }
    cells[k] = inside ? in + cell_index(source, g->cells) * values : zeros;
    if (inside && s->offsets[k][0] == 0 &&
        s->offsets[k][1] >= (g->domain->dim == 3)) { /* the other rows have just been read */
      prefetch_values(cells[k], 2 * values, values);
    }
  }
  s->sums(g->cell_weights, cells, line, mass, stiffness);
  return interior ? g->rows : &g->kept_rows[index * g->row_count];
}
