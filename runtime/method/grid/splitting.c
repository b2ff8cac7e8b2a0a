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

static void add_multiple(coupling w, cdouble multiple, const coupling *of, row_room *room) {
  w.mass = multiple * of->mass;
  w.stiffness = multiple * of->stiffness;
  list_add(&room->built, w);
}

/* A long ghost rule reads further than the stencil does. Such a weight goes with the last one in its direction. */
static void add_far_weight(const grid_matrix *m, const coupling *actual, coupling_row own, coupling_row fill,
                           coupling_row frozen, row_room *room) {
  if (row_find(own, actual->column, actual->offset) || row_find(fill, actual->column, actual->offset)) {
    return;
  }
  int offset[3];
  for (int axis = 0; axis < 3; ++axis) {
    const int reach = max_int(1, m->system->stencil.reach[axis]);
    offset[axis] =
        m->stencil.period[axis] > 1 ? actual->offset[axis] : max_int(-reach, min_int(reach, actual->offset[axis]));
  }
  const coupling *near = row_find(own, actual->column, offset), *model = row_find(frozen, actual->column, offset),
                 *filled = row_find(fill, actual->column, offset);
  if (filled || (near && model)) {
    add_multiple(*actual, filled ? filled->mass : multiple_of(m, near, model, false), actual, room);
  }
}

/* The weight in a row of the system that a weight between copies of its unknowns stands for. */
static const coupling *original_weight(const grid_matrix *m, int row, const coupling *w, coupling_row of_system) {
  const original *from = &m->row_originals[row], *to = &m->column_originals[w->column];
  int offset[3];
  for (int axis = 0; axis < 3; ++axis) {
    offset[axis] = w->offset[axis] + to->shift[axis] - from->shift[axis];
  }
  const coupling *found = row_find(of_system, to->unknown, offset);
  return found ? found : &NOTHING;
}

void splitting_add_row(const grid_matrix *m, const int cell[3], int row, coupling_row own, coupling_row fill,
                       coupling_row frozen, coupling_row actual, row_room *room) {
  for (int k = 0; k < own.count; ++k) {
    coupling w = own.weights[k];
    if (!matrix_has_column(m, cell, &w)) {
      continue;
    }
    const coupling *was = original_weight(m, row, &w, frozen), *is = original_weight(m, row, &w, actual);
    const cdouble multiple = multiple_of(m, &w, was, !w.offset[0] && !w.offset[1] && !w.offset[2]);
    w.mass = followed(w.mass, multiple, was->mass, is->mass);
    w.stiffness = followed(w.stiffness, multiple, was->stiffness, is->stiffness);
    list_add(&room->built, w);
  }
  for (int k = 0; k < fill.count; ++k) {
    const coupling *w = &fill.weights[k], *is = original_weight(m, row, w, actual);
    if (is != &NOTHING && matrix_has_column(m, cell, w) && !row_find(own, w->column, w->offset)) {
      add_multiple(*w, w->mass, is, room);
    }
  }
  for (int k = 0; !m->rows->plain && m->op->rows == m->system->op->rows && k < actual.count; ++k) {
    add_far_weight(m, &actual.weights[k], own, fill, frozen, room);
  }
}
