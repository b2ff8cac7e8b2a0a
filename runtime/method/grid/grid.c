#include "method/grid/grid.h"

static const double NEAR = 1e-9;

static bool is_free(const finite_grid *g, int unknown, int side) {
  return grid_rule(g, unknown, side)->condition.kind != SAMA_DIRICHLET;
}

finite_grid grid_make(const method *m, int level, const axis_kind axes[3], const int cells[3], pool *memory) {
  const int count = boundary_field_count(m->kernel, level);
  finite_grid g = {.method = m,
                   .level = level,
                   .kind = boundary_discretization(m->kernel, level),
                   .plain = true,
                   .space = m->levels[level].shape->system->rows,
                   .rules = pool_take(memory, (size_t)count, sizeof *g.rules),
                   .broken = pool_take(memory, (size_t)count, sizeof *g.broken)};
  g.fields = TAKE(memory, int, g.space->count);
  for (int k = 0; !memory->failed && k < count * SIDES; ++k) {
    g.rules[k / SIDES][k % SIDES] = boundary_rule(m->kernel, m->problem->boundary, level, k / SIDES, k % SIDES);
  }
  for (int k = 0; !memory->failed && k < count * 3; ++k) {
    g.broken[k / 3][k % 3] = boundary_is_discontinuous(m->kernel, level, k / 3, k % 3);
  }
  for (int k = 0; !memory->failed && k < g.space->count; ++k) {
    g.fields[k] = boundary_field_of(m->kernel, level, k);
  }
  for (int axis = 0; axis < 3; ++axis) {
    g.axes[axis] = axis < m->kernel->dim ? axes[axis] : AXIS_OPEN;
    g.cells[axis] = cells[axis];
    const bool walled = g.axes[axis] == AXIS_WALLED;
    g.solution_extent[axis] =
        cells[axis] + (walled && boundary_reaches_upper_wall(m->kernel, m->problem->boundary, level, axis));
    g.extent[axis] = walled && boundary_has_upper_patches(m->kernel, axis) ? cells[axis] + 1 : g.solution_extent[axis];
    g.plain = g.plain && (g.axes[axis] == AXIS_OPEN || !kernel_varies(m->kernel, axis));
    for (int k = 0; !memory->failed && g.axes[axis] == AXIS_WALLED && k < g.space->count; ++k) {
      g.plain = g.plain && !is_free(&g, k, 2 * axis) && !is_free(&g, k, 2 * axis + 1) &&
                !kernel_has_wall_integrals(m->kernel);
    }
  }
  return g;
}

/* A copy has the name of its unknown, and lies whole cells from it. */
static original original_of(const finite_grid *g, const sama_unknown *copy, int guess) {
  for (int k = 0; k < g->space->count; ++k) {
    original found = {.unknown = (guess + k) % g->space->count};
    const sama_unknown *own = &g->space->unknowns[found.unknown];
    bool matches = strcmp(own->name, copy->name) == 0;
    for (int axis = 0; matches && axis < 3; ++axis) {
      found.shift[axis] = (int)lround(copy->position[axis] - own->position[axis]);
      matches = fabs(copy->position[axis] - own->position[axis] - found.shift[axis]) < NEAR;
    }
    if (matches) {
      return found;
    }
  }
  return (original){.unknown = -1};
}

static bool has_same_places(const sama_space *a, const sama_space *b) {
  bool same = a->count == b->count;
  for (int k = 0; same && k < 3 * a->count; ++k) {
    same = fabs(a->unknowns[k / 3].position[k % 3] - b->unknowns[k / 3].position[k % 3]) < NEAR;
  }
  return same;
}

/* So it is if its middle is the cell's, and it reaches the unknowns of the next cell. */
static void mark_inner_copies(const sama_space *space, original *all, int axis) {
  double middle = 0;
  for (int k = 0; k < space->count; ++k) {
    middle += space->unknowns[k].position[axis] / space->count;
  }
  for (int k = 0; middle > 0.5 - NEAR && k < space->count; ++k) {
    for (int other = 0; !all[k].inner[axis] && other < space->count; ++other) {
      all[k].inner[axis] = all[k].unknown >= 0 && all[other].unknown == all[k].unknown && all[other].shift[axis] > 0;
    }
  }
}

const original *grid_originals(const finite_grid *g, const sama_space *space, pool *memory) {
  original *all = TAKE(memory, original, space->count);
  const bool same = has_same_places(space, g->space);
  for (int k = 0; all && k < space->count; ++k) {
    all[k] = same ? (original){.unknown = k} : original_of(g, &space->unknowns[k], k);
  }
  for (int axis = 0; all && !same && !g->plain && axis < 3; ++axis) {
    mark_inner_copies(space, all, axis);
  }
  return all;
}

/* What is no copy lies on a wall only if no field is fixed there. */
bool grid_holds_along(const finite_grid *g, const original *of, double position, int axis, int cell) {
  const double place = cell + position;
  if (g->axes[axis] != AXIS_WALLED) {
    return true;
  }
  if (cell < 0 || cell >= (of->inner[axis] ? g->cells : g->extent)[axis] || place < -NEAR ||
      place > g->cells[axis] + NEAR) {
    return false;
  }
  if (place > NEAR && place < g->cells[axis] - NEAR) {
    return true;
  }
  const int side = 2 * axis + (place > NEAR), home = cell + of->shift[axis];
  if (of->unknown >= 0) {
    return is_free(g, of->unknown, side) &&
           (!g->broken[g->fields[of->unknown]][axis] || (home >= 0 && home < g->cells[axis]));
  }
  bool free = true;
  for (int k = 0; k < g->space->count; ++k) {
    free = free && is_free(g, k, side);
  }
  return free;
}

bool grid_holds(const finite_grid *g, const original *of, const double position[3], const int cell[3]) {
  return grid_holds_along(g, of, position[0], 0, cell[0]) && grid_holds_along(g, of, position[1], 1, cell[1]) &&
         grid_holds_along(g, of, position[2], 2, cell[2]);
}

double grid_row_weight(const finite_grid *g, int unknown, const int cell[3]) {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const double place = cell[axis] + g->space->unknowns[unknown].position[axis];
    share *= g->axes[axis] == AXIS_WALLED && !g->broken[g->fields[unknown]][axis] &&
                     (place < NEAR || place > g->cells[axis] - NEAR)
                 ? 0.5
                 : 1;
  }
  return share;
}

sama_inputs grid_inputs_at(const finite_grid *g, const double where[3]) {
  sama_inputs inputs = grid_level_of(g)->inputs;
  for (int axis = 0; axis < 3; ++axis) {
    const double cells = g->cells[axis];
    inputs.place[axis] = g->axes[axis] == AXIS_OPEN     ? inputs.place[axis]
                         : g->axes[axis] == AXIS_WALLED ? fabs(remainder(where[axis], 2 * cells)) / cells
                                                        : (where[axis] - cells * floor(where[axis] / cells)) / cells;
  }
  return inputs;
}

void grid_note_limits(const finite_grid *g, report *notes) {
  const sama_level *shape = grid_level_of(g)->shape;
  if (grid_has_walls(g) && kernel_prefers_periodic(g->method->kernel) &&
      !kernel_has_wall_integrals(g->method->kernel) &&
      strcmp(boundary_word(g->method->kernel, g->method->problem->boundary, ~0U), "dirichlet") == 0) {
    report_note(notes, "all unknowns on the boundary are fixed, which is no natural condition for this element");
  }
  for (int k = 0; !g->plain && level_smoother_operator(shape, k); ++k) {
    if (level_smoother_operator(shape, k)->timed && !level_smoother_operator(shape, k)->splits) {
      report_note(notes,
                  "the smoother '%s' has operators that are no parts of the system, and those keep their "
                  "interior formulas next to a wall",
                  shape->smoothers[0]->name);
    }
  }
}
