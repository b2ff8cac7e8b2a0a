#include "method/grid/assembly.h"

#include "method/grid/elements.h"
#include "method/grid/galerkin.h"
#include "method/grid/ghosts.h"
#include "method/grid/splitting.h"

enum { WEIGHTS_A_BLOCK = 1 << 10, MOST_WEIGHTS_A_BLOCK = 1 << 18, BYTES_A_WEIGHT = 100 /* with its user's copy */ };

static const int UNIT[3] = {1, 1, 1};

sama_status assembly_start(assembly *a, const method *m, const axis_kind axes[3], int level_count,
                           const int (*cells)[3], report *trouble) {
  *a = (assembly){0};
  for (int level = 0; level < level_count; ++level) {
    a->grids[level] = grid_make(m, level, axes, cells[level], &a->memory);
  }
  if (a->memory.failed) {
    return OUT_OF_MEMORY(trouble);
  }
  const finite_grid *finest = a->grids;
  for (int k = 0; finest->kind == SAMA_ELEMENTS && k < SIDES * finest->space->count; ++k) {
    const sama_condition *own = &grid_rule(finest, k / SIDES, k % SIDES)->condition;
    if (own->kind == SAMA_GHOST && finest->axes[k % SIDES / 2] == AXIS_WALLED) {
      report_set(trouble, "a weak form has no ghosts; use \"neumann\", robin(a) or an integral with ds");
      report_locate(trouble, own->place);
      return SAMA_BAD_INPUT;
    }
  }
  return SAMA_OK;
}

row_room row_room_take(int most, pool *memory) {
  const coupling_list empty = {.memory = memory};
  row_room room = {.built = empty, .own = empty, .fill = empty, .frozen = empty, .system = empty, .place = {NAN}};
  list_reserve(&room.built, most);
  list_reserve(&room.system, most);
  return room;
}

/* A form's own coefficients are known only inside its elements. */
static const double *row_coefficients(const grid_matrix *m, const int cell[3], int row, row_room *room) {
  double where[3];
  for (int axis = 0; axis < 3; ++axis) {
    where[axis] = m->rows->kind == SAMA_STENCIL || m->role > ROLE_SMOOTHER
                      ? cell[axis] + m->op->rows->unknowns[row].position[axis]
                      : min_int(cell[axis], m->rows->cells[axis] - 1) + 0.5;
  }
  return matrix_coefficients(m, where, room);
}

static coupling_row interior_row(const stencil *s, const grid_matrix *m, const int cell[3], int row, const double *c,
                                 coupling_list *list) {
  return matrix_varies(m) ? stencil_row_for(s, cell, row, c, list) : stencil_row(s, cell, row);
}

static void add_splitting_row(const grid_matrix *m, const int cell[3], int row, row_room *room) {
  const original *of = &m->row_originals[row];
  const int home[3] = {cell[0] + of->shift[0], cell[1] + of->shift[1], cell[2] + of->shift[2]};
  const coupling_row actual = matrix_row(m->system, home, of->unknown, room);
  const coupling_list spare = room->system; /* the row that was just built must stay */
  room->system = room->built;
  room->built = spare;
  room->built.count = 0;
  const double *c = row_coefficients(m, cell, row, room);
  splitting_add_row(m, cell, row, interior_row(&m->stencil, m, cell, row, c, &room->own),
                    m->fill.starts ? interior_row(&m->fill, m, cell, row, c, &room->fill) : (coupling_row){0},
                    interior_row(&m->system->stencil, m, home, of->unknown, c, &room->frozen), actual, room);
}

/* A row that averages the copies of its unknown goes on doing so where a wall takes some away. */
static void keep_average(const grid_matrix *m, int row, coupling_row interior, coupling_list *built) {
  cdouble whole = 0, left = 0;
  bool averages = !m->op->timed && built->count < interior.count;
  for (const coupling *w = interior.weights; averages && w < interior.weights + interior.count; ++w) {
    const original *copy = &m->column_originals[w->column];
    averages = copy->unknown == m->row_originals[row].unknown && copy->shift[0] + w->offset[0] == 0 &&
               copy->shift[1] + w->offset[1] == 0 && copy->shift[2] + w->offset[2] == 0;
    whole += w->mass;
  }
  for (int k = 0; k < built->count; ++k) {
    left += built->weights[k].mass;
  }
  for (int k = 0; averages && cabs(whole - 1) < 1e-12 && left != 0 && k < built->count; ++k) {
    built->weights[k].mass /= left;
  }
}

coupling_row matrix_row(const grid_matrix *m, const int cell[3], int row, row_room *room) {
  if (m->kept) {
    return matrix_kept_row(m, cell, row);
  }
  if (!matrix_has_row(m, cell, row)) {
    return (coupling_row){.count = -1};
  }
  room->built.count = 0;
  if (m->factors[0]) {
    galerkin_add_row(m, cell, row, room);
  } else if (m->summands) {
    elements_add_row(m, cell, row, room);
  } else if (m->system) {
    add_splitting_row(m, cell, row, room);
  } else {
    const coupling_row own = interior_row(&m->stencil, m, cell, row, row_coefficients(m, cell, row, room), &room->own);
    for (int k = 0; k < own.count; ++k) {
      ghosts_add(m, cell, own.weights[k], room);
    }
    if (m->role == ROLE_SMOOTHER && !m->rows->plain) {
      keep_average(m, row, own, &room->built);
    }
  }
  return list_merged(&room->built);
}

/* Narrows the interior to the cells in which an unknown at `offset` from the base cell lies off the walls. */
static void keep_inside(cell_classes *c, int offset, double position, int cells, int widen, int narrow) {
  const int least = max_int(0, (int)floor(1e-9 - position) + 1),
            end = min_int(cells, (int)ceil(cells - position - 1e-9));
  c->first = max_int(c->first, -floor_divide(offset - least, widen) * narrow);
  c->end = min_int(c->end, -floor_divide(offset - end, widen) * narrow);
}

static cell_classes find_classes(const grid_matrix *m, int axis) {
  const finite_grid *g = m->rows;
  const int period = common_multiple(m->stencil.period[axis], m->system ? m->system->stencil.period[axis] : 1);
  if (g->axes[axis] != AXIS_WALLED) {
    const int cells = m->varies[axis] ? g->cells[axis] : period;
    return (cell_classes){cells, 0, cells, cells};
  }
  cell_classes c = {g->extent[axis], 0, m->varies[axis] ? 0 : g->cells[axis], period};
  for (int row = 0; row < m->op->rows->count; ++row) {
    const int shift = m->row_originals[row].shift[axis];
    keep_inside(&c, 0, m->op->rows->unknowns[row].position[axis], g->cells[axis], 1, 1);
    c.first = m->system ? max_int(c.first, m->system->classes[axis].first - shift) : c.first;
    c.end = m->system ? min_int(c.end, m->system->classes[axis].end - shift) : c.end;
  }
  const stencil *s = &m->stencil;
  for (const coupling *w = s->weights; w < s->weights + s->starts[volume(s->period) * s->row_count]; ++w) {
    keep_inside(&c, w->offset[axis], m->op->columns->unknowns[w->column].position[axis], m->columns->cells[axis],
                m->widen[axis], m->narrow[axis]);
  }
  for (int k = 0; m->summands && k < 2 * m->op->summand_count; ++k) {
    keep_inside(&c, m->op->summands[k / 2].cells[k % 2][axis], 0.5, g->cells[axis], 1, 1);
  }
  if (m->factors[0]) {
    galerkin_narrow(m, axis, &c);
  }
  return c;
}

static sama_status check_finite(const grid_matrix *m, const int cell[3], int row, coupling_row own, report *trouble) {
  for (int k = 0; k < own.count; ++k) {
    const double size = norm2(own.weights[k].mass / 0x1p500) + norm2(own.weights[k].stiffness / 0x1p500);
    if (!isfinite(size)) {
      const double *position = m->op->rows->unknowns[row].position;
      const double where[3] = {cell[0] + position[0], cell[1] + position[1], cell[2] + position[2]};
      return method_refuse_weight(m->home->method, m->home->level, grid_inputs_at(m->rows, where).place, trouble);
    }
  }
  return SAMA_OK;
}

static sama_status keep_rows(grid_matrix *m, pool *memory, report *trouble) {
  const int counts[3] = {classes_count(&m->classes[0]), classes_count(&m->classes[1]), classes_count(&m->classes[2])};
  const double rows = (double)counts[0] * counts[1] * counts[2] * m->op->rows->count,
               bytes = rows * BYTES_A_WEIGHT *
                       (1 + (double)m->stencil.starts[volume(m->stencil.period) * m->stencil.row_count] /
                                (volume(m->stencil.period) * m->stencil.row_count));
  if (rows > 0x1p30 || bytes + 2.0 * (double)memory->bytes > 0.8 * memory_available()) {
    return BAD_INPUT(trouble, "the weights of all rows need over %.1f GiB of memory on this grid; use fewer cells",
                     (bytes + 2.0 * (double)memory->bytes) / 0x1p30);
  }
  pool scratch = {0};
  row_room room = row_room_take(m->stencil.most, &scratch);
  room.trouble = trouble;
  room.c = TAKE(&scratch, double, grid_level_of(m->home)->shape->coefficient_count);
  room.wall_c = TAKE(&scratch, double, grid_level_of(m->columns)->shape->coefficient_count);
  coupling_row *kept = TAKE(memory, coupling_row, rows);
  coupling *block = NULL;
  for (int index = 0, left = 0, size = WEIGHTS_A_BLOCK;
       index < (int)rows && room.status == SAMA_OK && !scratch.failed && !memory->failed; ++index) {
    int cell[3];
    unflatten(index / m->op->rows->count, counts, cell);
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = cell_of_class(&m->classes[axis], cell[axis]);
    }
    kept[index] = matrix_row(m, cell, index % m->op->rows->count, &room);
    room.status =
        room.status == SAMA_OK ? check_finite(m, cell, index % m->op->rows->count, kept[index], trouble) : room.status;
    const int count = max_int(0, kept[index].count);
    if (count > left) {
      size = max_int(count, min_int(2 * size, MOST_WEIGHTS_A_BLOCK));
      block = TAKE(memory, coupling, left = size);
    }
    kept[index].weights = block && count ? memcpy(block, kept[index].weights, sizeof *block * (size_t)count) : NULL;
    block = block ? block + count : NULL;
    left -= count;
    m->most = max_int(m->most, count);
  }
  const bool failed = scratch.failed || memory->failed;
  pool_free(&scratch);
  m->kept = kept;
  return failed ? OUT_OF_MEMORY(trouble) : room.status;
}

static bool is_galerkin(const finite_grid *g) {
  const sama_setting *coarse = setting_find(g->method->kernel->choices, "coarse");
  return g->level > 0 && coarse && strcmp(coarse->value, "galerkin") == 0 &&
         !(g->method->kernel->repeats && volume(g->method->levels[0].shape->coarsen) == 1);
}

static sama_status add_factors(assembly *a, grid_matrix *m, report *trouble) {
  const int finer = m->home->level - 1;
  const sama_level *shape = grid_level_of(&a->grids[finer])->shape;
  const sama_operator *const operators[3] = {shape->restriction, shape->system, shape->prolongation};
  const operator_role roles[3] = {ROLE_RESTRICTION, ROLE_SYSTEM, ROLE_PROLONGATION};
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < 3; ++k) {
    status = assembly_matrix(a, finer, operators[k], roles[k], NULL, &m->factors[k], trouble);
  }
  return status;
}

static sama_status add_summands(assembly *a, grid_matrix *m, report *trouble) {
  const sama_kernel *kernel = m->home->method->kernel;
  const int count = kernel->version >= 3 ? m->op->summand_count : 0;
  stencil *summands = count ? TAKE(&a->memory, stencil, count) : NULL;
  for (int k = 0; summands && k < count; ++k) {
    summands[k] = stencil_make(m->op->summands[k].op, m->c, UNIT, UNIT, &a->memory);
  }
  m->summands = summands;
  return count || m->home->kind == SAMA_SPLINES
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "this kernel of %s has no element matrices, which a natural condition needs; give the "
                         "file a key 'boundary', and generate another",
                         kernel->name);
}

static bool has_originals(const grid_matrix *m) {
  bool all = true;
  for (int k = 0; k < m->op->rows->count + m->op->columns->count; ++k) {
    all = all &&
          (k < m->op->rows->count ? m->row_originals[k] : m->column_originals[k - m->op->rows->count]).unknown >= 0;
  }
  return all;
}

/* Finds what its rows are made of. */
static sama_status add_sources(assembly *a, grid_matrix *m, report *trouble) {
  const finite_grid *g = m->home;
  if (m->role == ROLE_SMOOTHER && m->op->splits && has_originals(m)) {
    const sama_operator *fill = level_fill(g->method->kernel, m->op);
    m->fill = fill && grid_has_walls(g) ? stencil_make(fill, m->c, UNIT, UNIT, &a->memory) : (stencil){0};
    return assembly_matrix(a, g->level, grid_level_of(g)->shape->system, ROLE_SYSTEM, NULL, &m->system, trouble);
  }
  return m->role != ROLE_SYSTEM || g->plain ? SAMA_OK
         : is_galerkin(g)                   ? add_factors(a, m, trouble)
         : g->kind != SAMA_STENCIL          ? add_summands(a, m, trouble)
                                            : SAMA_OK;
}

static bool varies(const grid_matrix *m, int axis) {
  const sama_kernel *kernel = m->home->method->kernel;
  if (m->rows->axes[axis] == AXIS_OPEN || !kernel_varies(kernel, axis)) {
    return false;
  }
  bool found =
      m->op->varies[axis] || (m->system && m->system->varies[axis]) || (m->role != ROLE_SMOOTHER && kernel->walls_vary);
  for (int k = 0; m->factors[0] && k < 3; ++k) {
    found = found || m->factors[k]->varies[axis];
  }
  for (int k = 0; m->summands && k < m->op->summand_count; ++k) {
    found = found || m->op->summands[k].op->varies[axis];
  }
  return found;
}

sama_status assembly_matrix(assembly *a, int level, const sama_operator *op, operator_role role, const sweep *s,
                            const grid_matrix **result, report *trouble) {
  const finite_grid *home = &a->grids[level];
  const bool weighted = s && op->weighted;
  const double *c = weighted ? s->c : grid_level_of(home)->c;
  role = op == grid_level_of(home)->shape->system ? ROLE_SYSTEM : role;
  for (*result = a->newest; *result; *result = (*result)->older) {
    if ((*result)->op == op && (*result)->home == home && (*result)->c == c && (*result)->role == role) {
      return SAMA_OK;
    }
  }
  grid_matrix *m = TAKE(&a->memory, grid_matrix, 1);
  if (!m) {
    return OUT_OF_MEMORY(trouble);
  }
  *m = (grid_matrix){.op = op, .role = role, .c = c, .omega = weighted ? s->omega : 1, .home = home};
  m->rows = home + (role == ROLE_RESTRICTION);
  m->columns = home + (role == ROLE_PROLONGATION);
  m->row_originals = grid_originals(m->rows, op->rows, &a->memory);
  m->column_originals = grid_originals(m->columns, op->columns, &a->memory);
  memcpy(m->widen, role == ROLE_RESTRICTION ? grid_level_of(home)->shape->coarsen : UNIT, sizeof UNIT);
  memcpy(m->narrow, role == ROLE_PROLONGATION ? grid_level_of(home)->shape->coarsen : UNIT, sizeof UNIT);
  m->stencil = stencil_make(op, c, m->widen, m->narrow, &a->memory);
  sama_status status = a->memory.failed ? OUT_OF_MEMORY(trouble) : add_sources(a, m, trouble);
  status = status == SAMA_OK && a->memory.failed ? OUT_OF_MEMORY(trouble) : status;
  for (int axis = 0; status == SAMA_OK && axis < 3; ++axis) {
    m->varies[axis] = varies(m, axis);
    m->classes[axis] = find_classes(m, axis);
  }
  m->most = m->stencil.most + m->fill.most;
  status = status == SAMA_OK && !home->plain ? keep_rows(m, &a->memory, trouble) : status;
  if (status == SAMA_OK) {
    m->older = a->newest;
    *result = a->newest = m;
  }
  return status;
}
