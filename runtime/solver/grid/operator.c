#include "solver/grid/operator.h"

domain domain_of(const sama_problem *problem, const layout *l, int threads) {
  return (domain){.dim = problem->kernel->dim,
                  .periodic = {l->periodic[0], l->periodic[1], l->periodic[2]},
                  .complex_walls = !boundary_is_real(problem->kernel, problem->boundary),
                  .parts = problem_is_real(problem) ? 1 : 2,
                  .threads = threads};
}

sama_status domain_assemble(assembly *a, const method *m, const layout *l, int level_count, report *trouble) {
  axis_kind axes[3];
  for (int axis = 0; axis < 3; ++axis) {
    axes[axis] = l->periodic[axis] ? AXIS_PERIODIC : AXIS_WALLED;
  }
  return assembly_start(a, m, axes, level_count, l->cells, trouble);
}

tap *find_tap(const tap_row *row, int column, const int offset[3]) {
  for (tap *t = row->taps; t < row->taps + row->count; ++t) {
    if (t->column == column && t->offset[0] == offset[0] && t->offset[1] == offset[1] && t->offset[2] == offset[2]) {
      return t;
    }
  }
  return NULL;
}

/* From the base cell's first value to the first of a cell that is read. */
static ptrdiff_t distance_of(const grid_operator *g, const int cell[3], const int offset[3]) {
  int wrapped[3];
  for (int axis = 0; axis < 3; ++axis) {
    const int base = cell ? base_cell(g, cell, axis) : 0;
    wrapped[axis] =
        cell && g->domain->periodic[axis] ? modulo(base + offset[axis], g->source_cells[axis]) - base : offset[axis];
  }
  return grid_source_start(g, wrapped);
}

tap_row grid_taps(const grid_operator *g, coupling_row weights, const int cell[3], int row, tap *taps) {
  const int parts = g->domain->parts, part = row % parts;
  const ptrdiff_t line = series_line(&g->domain->timed);
  tap_row own = {.count = min_int(0, weights.count), .taps = taps};
  for (int k = 0; k < weights.count * parts; ++k) {
    const coupling *w = &weights.weights[k / parts];
    const bool crossed = k % parts != 0;
    const double sign = part == 0 ? -1 : 1;
    tap t = {.column = w->column * parts + (crossed ? 1 - part : part),
             .offset = {w->offset[0], w->offset[1], w->offset[2]},
             .mass = crossed ? sign * cimag(w->mass) : creal(w->mass),
             .stiffness = crossed ? sign * cimag(w->stiffness) : creal(w->stiffness)};
    t.distance = distance_of(g, cell, w->offset) + t.column * line;
    if (!crossed || t.mass != 0 || t.stiffness != 0) {
      taps[own.count++] = t;
      own.centre_mass += t.distance == row * line ? t.mass : 0;
      own.centre_stiffness += t.distance == row * line ? t.stiffness : 0;
    }
  }
  return own;
}

/* Along a periodic axis, the interior ends where a row would wrap. */
static cell_classes classes_along(const grid_operator *g, int axis) {
  const grid_matrix *m = g->matrix;
  if (!g->domain->periodic[axis]) {
    return m->classes[axis];
  }
  int lowest = -m->fill.reach[axis], highest = m->fill.reach[axis];
  const stencil *s = &m->stencil;
  for (const coupling *w = s->weights; w < s->weights + s->starts[volume(s->period) * s->row_count]; ++w) {
    lowest = min_int(lowest, w->offset[axis]);
    highest = max_int(highest, w->offset[axis]);
  }
  const int widen = g->widen[axis], narrow = g->narrow[axis];
  return (cell_classes){g->cells[axis], -floor_divide(lowest, widen) * narrow,
                        m->varies[axis] ? 0 : -floor_divide(highest - g->source_cells[axis], widen) * narrow,
                        m->classes[axis].period};
}

void grid_operator_start(grid_operator *g, domain *d, const grid_matrix *matrix, const grid_operator *system) {
  *g = (grid_operator){
      .domain = d,
      .matrix = matrix,
      .op = matrix->op,
      .c = matrix->c,
      .role = matrix->role,
      .system = matrix->system && matrix->op->rows == system->op->rows && !domain_is_periodic(d) ? system : NULL,
      .row_count = matrix->op->rows->count * d->parts,
      .column_count = matrix->op->columns->count * d->parts,
      .most_taps = matrix->most * d->parts};
  for (int axis = 0; axis < 3; ++axis) {
    g->widen[axis] = matrix->widen[axis];
    g->narrow[axis] = matrix->narrow[axis];
    g->cells[axis] = matrix->rows->extent[axis];
    g->source_cells[axis] = matrix->columns->extent[axis];
    g->period[axis] = matrix->stencil.period[axis];
    g->classes[axis] = classes_along(g, axis);
    g->first[axis] = max_int(g->classes[axis].first, g->system ? g->system->first[axis] : 0);
    g->end[axis] = min_int(g->classes[axis].end, g->system ? g->system->end[axis] : g->cells[axis]);
  }
  d->widest_cell = max_int(d->widest_cell, g->role == ROLE_SYSTEM ? g->row_count : 0);
  const int rows = volume(g->period) * g->row_count;
  g->rows = TAKE(&d->memory, tap_row, rows);
  tap *taps = TAKE(&d->memory, tap, (size_t)matrix->stencil.starts[rows / d->parts] * (size_t)(d->parts * d->parts));
  for (int index = 0; !d->memory.failed && index < rows; ++index) {
    int cell[3];
    unflatten(index / g->row_count, g->period, cell);
    const int row = index % g->row_count;
    g->rows[index] = grid_taps(g, stencil_row(&matrix->stencil, cell, row / d->parts), NULL, row, taps);
    taps += g->rows[index].count;
  }
}

bool grid_is_local(const grid_operator *g) {
  const int *filled = g->matrix->fill.reach;
  bool local = !filled[0] && !filled[1] && !filled[2];
  for (const sama_entry *e = g->op->entries; e < g->op->entries + g->op->entry_count; ++e) {
    local = local && !e->offset[0] && !e->offset[1] && !e->offset[2];
  }
  return local;
}

bool grid_locate(const grid_operator *g, ptrdiff_t point, double x[3], int *unknown) {
  int cell[3];
  unflatten((int)(point / g->row_count), g->cells, cell);
  *unknown = (int)(point % g->row_count);
  for (int axis = 0; axis < 3; ++axis) {
    x[axis] =
        (cell[axis] + g->op->rows->unknowns[*unknown / g->domain->parts].position[axis]) / g->matrix->rows->cells[axis];
  }
  return matrix_has_row(g->matrix, cell, *unknown / g->domain->parts);
}

ptrdiff_t grid_solution_point(const grid_operator *g, ptrdiff_t point) {
  const int *extent = g->matrix->rows->solution_extent;
  const ptrdiff_t flat = point / g->row_count;
  const int cell[3] = {(int)(flat % g->cells[0]), (int)(flat / g->cells[0] % g->cells[1]),
                       (int)(flat / g->cells[0] / g->cells[1])};
  return cell[0] < extent[0] && cell[1] < extent[1] && cell[2] < extent[2]
             ? cell_index(cell, extent) * g->row_count + point % g->row_count
             : -1;
}
