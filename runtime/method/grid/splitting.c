#include "method/grid/splitting.h"

static const double ROUNDING = 1e-14;
static const coupling NOTHING = {0};

/* Where the system's weight vanishes, it is the one of SOR. */
static cdouble multiple_of(const grid_matrix *m, const coupling *own, const coupling *frozen, bool central) {
  return frozen->mass == 0 && frozen->stiffness == 0    ? (central || !m->op->weighted ? 1 : m->omega)
         : cabs(frozen->mass) > cabs(frozen->stiffness) ? own->mass / frozen->mass
                                                        : own->stiffness / frozen->stiffness;
}

/* own + multiple * (actual - frozen), which may cancel. */
static cdouble followed(cdouble own, cdouble multiple, cdouble frozen, cdouble actual) {
  const cdouble rest = own - multiple * frozen;
  return actual == frozen ? own : multiple * actual + (cabs(rest) <= ROUNDING * cabs(own) ? 0 : rest);
}

/* A long ghost rule reads further than the stencil does. Such a weight goes with the last one in its direction. */
static void add_far_weight(const grid_matrix *m, const coupling *actual, coupling_row own, coupling_row frozen,
                           row_room *room) {
  int offset[3];
  for (int axis = 0; axis < 3; ++axis) {
    const int reach = max_int(1, m->system->stencil.reach[axis]);
    offset[axis] =
        m->stencil.period[axis] > 1 ? actual->offset[axis] : max_int(-reach, min_int(reach, actual->offset[axis]));
  }
  const coupling *near = row_find(own, actual->column, offset), *model = row_find(frozen, actual->column, offset);
  if (near && model && !row_find(own, actual->column, actual->offset)) {
    const cdouble multiple = multiple_of(m, near, model, false);
    coupling w = *actual;
    w.mass *= multiple;
    w.stiffness *= multiple;
    list_add(&room->built, w);
  }
}

void splitting_add_row(const grid_matrix *m, const int cell[3], int row, coupling_row own, coupling_row frozen,
                       coupling_row actual, row_room *room) {
  const original *from = &m->row_originals[row];
  for (int k = 0; k < own.count; ++k) {
    coupling w = own.weights[k];
    if (!matrix_has_column(m, cell, &w)) {
      continue;
    }
    const original *to = &m->column_originals[w.column];
    int offset[3];
    for (int axis = 0; axis < 3; ++axis) {
      offset[axis] = w.offset[axis] + to->shift[axis] - from->shift[axis];
    }
    const coupling *was = row_find(frozen, to->unknown, offset), *is = row_find(actual, to->unknown, offset);
    was = was ? was : &NOTHING;
    is = is ? is : &NOTHING;
    const cdouble multiple = multiple_of(m, &w, was, !w.offset[0] && !w.offset[1] && !w.offset[2]);
    w.mass = followed(w.mass, multiple, was->mass, is->mass);
    w.stiffness = followed(w.stiffness, multiple, was->stiffness, is->stiffness);
    list_add(&room->built, w);
  }
  for (int k = 0; !m->rows->plain && m->op->rows == m->system->op->rows && k < actual.count; ++k) {
    add_far_weight(m, &actual.weights[k], own, frozen, room);
  }
}
