#include "solver/grid/operator.h"

static int floor_divide(int a, int b) { return (a - modulo(a, b)) / b; }

tap *find_tap(const tap_row *row, int column, const int offset[3]) {
  for (tap *t = row->taps; t < row->taps + row->count; ++t) {
    if (t->column == column && t->offset[0] == offset[0] && t->offset[1] == offset[1] && t->offset[2] == offset[2]) {
      return t;
    }
  }
  return NULL;
}

/* Adds to the tap with the same source, or appends one. */
static void add_tap(tap_row *row, tap added) {
  tap *known = find_tap(row, added.column, added.offset);
  if (known) {
    known->mass += added.mass;
    known->stiffness += added.stiffness;
  } else {
    row->taps[row->count++] = added;
  }
}

/* Adds an entry to the rows of one cell of the period. Without taps to fill, it counts the room that they need. */
static void add_entry(grid_operator *g, const sama_entry *entry, int place) {
  const int parts = g->domain->parts;
  int cell[3], fine[3];
  tap added = {0};
  unflatten(place, g->period, cell);
  for (int axis = 0; axis < 3; ++axis) {
    fine[axis] = cell[axis] * g->widen[axis];
    const int source = cell[axis] + entry->offset[axis];
    if (modulo(source, g->narrow[axis]) != 0) {
      return;
    }
    added.offset[axis] = floor_divide(source, g->narrow[axis]) - cell[axis] / g->narrow[axis];
  }
  for (int part = 0; flatten(fine, g->op->period) == entry->cell && part < parts; ++part) {
    tap_row *row = &g->rows[place * g->row_count + entry->row * parts + part];
    const double weight = entry->factor * g->c[entry->coefficient] * (entry->imaginary && part == 0 ? -1 : 1);
    added.column = entry->column * parts + (entry->imaginary ? 1 - part : part);
    added.distance =
        (cell_index(added.offset, g->source_cells) * g->column_count + added.column) * series_line(&g->domain->timed);
    added.mass = entry->part == SAMA_STIFFNESS ? 0 : weight;
    added.stiffness = entry->part == SAMA_STIFFNESS ? weight : 0;
    if (row->taps) {
      add_tap(row, added);
    } else {
      ++row->count;
    }
  }
}

static void add_entries(grid_operator *g) {
  for (int place = 0; place < volume(g->period); ++place) {
    for (int k = 0; k < g->op->entry_count; ++k) {
      add_entry(g, &g->op->entries[k], place);
    }
  }
}

/* Narrows the interior to the cells in which an unknown at `offset` from the base cell lies inside. */
static void keep_inside(grid_operator *g, int axis, int offset, double position, int cells, int widen, int narrow) {
  const bool open = !g->domain->periodic;
  const int least = open ? max_int(0, (int)floor(1e-9 - position) + 1) : 0;
  const int end = open ? min_int(cells, (int)ceil(cells - position - 1e-9)) : cells;
  g->first[axis] = max_int(g->first[axis], -floor_divide(offset - least, widen) * narrow);
  g->end[axis] = min_int(g->end[axis], -floor_divide(offset - end, widen) * narrow);
}

static void find_interior(grid_operator *g) {
  const int parts = g->domain->parts;
  for (int index = 0; index < volume(g->period) * g->row_count; ++index) {
    tap_row *row = &g->rows[index];
    const int own = index % g->row_count;
    g->most_taps = max_int(g->most_taps, row->count + (g->system ? g->system->most_taps : 0));
    for (int axis = 0; axis < g->domain->dim; ++axis) {
      keep_inside(g, axis, 0, g->op->rows->unknowns[own / parts].position[axis], g->cells[axis], 1, 1);
    }
    for (const tap *t = row->taps; t < row->taps + row->count; ++t) {
      for (int axis = 0; axis < g->domain->dim; ++axis) {
        keep_inside(g, axis, t->offset[axis], g->op->columns->unknowns[t->column / parts].position[axis],
                    g->source_cells[axis], g->widen[axis], g->narrow[axis]);
      }
      if (t->column == own && !t->offset[0] && !t->offset[1] && !t->offset[2]) {
        row->centre_mass = t->mass;
        row->centre_stiffness = t->stiffness;
      }
    }
  }
  for (int axis = 0; g->system && axis < 3; ++axis) {
    g->first[axis] = max_int(g->first[axis], g->system->first[axis]);
    g->end[axis] = min_int(g->end[axis], g->system->end[axis]);
  }
}

void grid_operator_start(grid_operator *g, domain *d, const sama_operator *op, const double *c, operator_role role,
                         const int cells[3], const int coarsen[3], const grid_operator *system) {
  *g = (grid_operator){.domain = d,
                       .op = op,
                       .c = c,
                       .role = role,
                       .system = role == ROLE_SMOOTHER && op->splits && !d->periodic ? system : NULL,
                       .row_count = op->rows->count * d->parts,
                       .column_count = op->columns->count * d->parts};
  for (int axis = 0; axis < 3; ++axis) {
    g->widen[axis] = role == ROLE_RESTRICTION ? coarsen[axis] : 1;
    g->narrow[axis] = role == ROLE_PROLONGATION ? coarsen[axis] : 1;
    g->end[axis] = g->cells[axis] = cells[axis] / g->widen[axis];
    g->source_cells[axis] = cells[axis] / g->narrow[axis];
    g->period[axis] = common_multiple(op->period[axis], g->widen[axis] * g->narrow[axis]) / g->widen[axis];
  }
  g->rows = TAKE(&d->memory, tap_row, volume(g->period) * g->row_count);
  if (g->rows) {
    add_entries(g);
  }
  for (int index = 0; g->rows && index < volume(g->period) * g->row_count; ++index) {
    g->rows[index] = (tap_row){.taps = TAKE(&d->memory, tap, g->rows[index].count)};
  }
  if (!d->memory.failed) {
    add_entries(g);
    find_interior(g);
  }
}

bool domain_holds(const domain *d, const sama_space *space, const int cells[3], const int cell[3], int unknown) {
  for (int axis = 0; !d->periodic && axis < d->dim; ++axis) {
    if (!axis_holds(space->unknowns[unknown / d->parts].position[axis], cell[axis], cells[axis])) {
      return false;
    }
  }
  return true;
}

bool grid_locate(const grid_operator *g, ptrdiff_t point, double x[3], int *unknown) {
  int cell[3];
  unflatten((int)(point / g->row_count), g->cells, cell);
  *unknown = (int)(point % g->row_count);
  for (int axis = 0; axis < 3; ++axis) {
    x[axis] = (cell[axis] + g->op->rows->unknowns[*unknown / g->domain->parts].position[axis]) / g->cells[axis];
  }
  return domain_holds(g->domain, g->op->rows, g->cells, cell, *unknown);
}
