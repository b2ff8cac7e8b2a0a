#include "method/grid/elements.h"

#include "method/grid/ghosts.h"

static bool is_inside(const finite_grid *g, const int cell[3], const int offset[3]) {
  bool inside = true;
  for (int axis = 0; axis < 3; ++axis) {
    const int own = cell[axis] + offset[axis];
    inside = inside && (g->axes[axis] != AXIS_WALLED || (own >= 0 && own < g->cells[axis]));
  }
  return inside;
}

/* Splines are mirrored at a wall as a stencil is, so they keep the elements beyond it. */
static bool counts(const finite_grid *g, const sama_summand *s, const int cell[3], int row) {
  if (s->kind == SAMA_OF_ROW || (s->kind == SAMA_OF_INNER && g->kind == SAMA_SPLINES)) {
    return true;
  }
  return is_inside(g, cell, s->cells[0]) && is_inside(g, cell, s->cells[1]) == (s->kind == SAMA_OF_INNER) &&
         (s->kind != SAMA_OF_ROBIN || grid_rule(g, row, s->side)->condition.kind == SAMA_ROBIN);
}

void elements_add_row(const grid_matrix *m, const int cell[3], int row, row_room *room) {
  const finite_grid *g = m->rows;
  for (int index = 0; index < m->op->summand_count; ++index) {
    const sama_summand *s = &m->op->summands[index];
    if (stencil_row(&m->summands[index], cell, row).count == 0 || !counts(g, s, cell, row)) {
      continue;
    }
    const double *within = s->kind == SAMA_OF_ROW ? g->space->unknowns[row].position : s->centroid;
    const double where[3] = {cell[0] + within[0], cell[1] + within[1], cell[2] + within[2]};
    const bool mirrored = s->kind == SAMA_OF_ROW || g->kind == SAMA_SPLINES;
    const cdouble factor = s->kind == SAMA_OF_ROBIN
                               ? rule_value(grid_rule(g, row, s->side), 0, wall_coefficients(g, where, s->side, room))
                           : s->kind == SAMA_OF_ROW && g->kind == SAMA_ELEMENTS ? grid_row_weight(g, row, cell)
                                                                                : 1;
    const coupling_row own =
        stencil_row_for(&m->summands[index], cell, row, matrix_coefficients(m, where, room), &room->own);
    for (int k = 0; k < own.count; ++k) {
      coupling w = own.weights[k];
      w.mass *= factor;
      w.stiffness *= factor;
      if (mirrored) {
        ghosts_add(m, cell, w, room);
      } else if (matrix_has_column(m, cell, &w)) {
        list_add(&room->built, w);
      }
    }
  }
}
