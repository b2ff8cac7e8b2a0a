#include "solver/grid/boundary.h"

enum { MOST_KEPT_TAPS = 1 << 19 };

/* Brings a source into the domain; returns the sign that it comes with, or 0 if it is gone. */
static double fold(const grid_operator *g, int column, int source[3], bool *mirrored) {
  double sign = 1;
  for (int axis = 0; axis < min_int(g->domain->dim, 3); ++axis) {
    const double position = g->op->columns->unknowns[column / g->domain->parts].position[axis];
    const int cells = g->source_cells[axis];
    if (g->domain->periodic) {
      source[axis] = modulo(source[axis], cells);
    } else if (!axis_holds(position, source[axis], cells)) {
      const int half_cells = modulo(2 * source[axis] + (position == 0.5), 4 * cells);
      if (g->role == ROLE_SMOOTHER || (position != 0 && position != 0.5) || half_cells % (2 * cells) == 0) {
        return 0;
      }
      source[axis] = (half_cells < 2 * cells ? half_cells : 4 * cells - half_cells) / 2;
      sign *= half_cells < 2 * cells ? 1 : -1;
      *mirrored = true;
    }
  }
  return sign;
}

/* With `pattern`, only the mirrored taps that land where that row has one. */
static int gather_from(const grid_operator *g, const int cell[3], int row, const tap_row *pattern, tap *taps) {
  const tap_row *own = grid_row(g, cell, row);
  const int base[3] = {base_cell(g, cell, 0), base_cell(g, cell, 1), base_cell(g, cell, 2)};
  const ptrdiff_t start = grid_source_start(g, base);
  int count = 0;
  for (const tap *t = own->taps; t < own->taps + own->count; ++t) {
    int source[3] = {base[0] + t->offset[0], base[1] + t->offset[1], base[2] + t->offset[2]};
    bool mirrored = false;
    const double sign = fold(g, t->column, source, &mirrored);
    const int landing[3] = {source[0] - cell[0], source[1] - cell[1], source[2] - cell[2]};
    if (sign != 0 && (!pattern || (mirrored && find_tap(pattern, t->column, landing)))) {
      taps[count++] = (tap){.distance = grid_source_start(g, source) - start +
                                        (ptrdiff_t)t->column * series_line(&g->domain->timed),
                            .mass = sign * t->mass,
                            .stiffness = sign * t->stiffness};
    }
  }
  return count;
}

static tap_row gather(const grid_operator *g, const int cell[3], int row, tap *taps) {
  if (!domain_holds(g->domain, g->op->rows, g->cells, cell, row)) {
    return (tap_row){.count = -1};
  }
  tap_row own = {.taps = taps, .count = gather_from(g, cell, row, NULL, taps)};
  own.count += g->system ? gather_from(g->system, cell, row, grid_row(g, cell, row), taps + own.count) : 0;
  for (const tap *t = taps; t < taps + own.count; ++t) {
    const bool central = t->distance == (ptrdiff_t)row * series_line(&g->domain->timed);
    own.centre_mass += central ? t->mass : 0;
    own.centre_stiffness += central ? t->stiffness : 0;
  }
  return own;
}

/* The cells along an axis that are taken for earlier ones: whole periods of the interior after its first. */
static int repeats(const grid_operator *g, int axis) {
  const int period = g->system ? common_multiple(g->period[axis], g->system->period[axis]) : g->period[axis];
  return max_int(0, g->end[axis] - g->first[axis] - period);
}

void boundary_keep(grid_operator *g, pool *memory) {
  for (int axis = 0; axis < 3; ++axis) {
    g->kinds[axis] = g->cells[axis] - repeats(g, axis);
  }
  const double rows = (double)cell_count(g->kinds) * g->row_count;
  if (rows * max_int(1, g->most_taps) > MOST_KEPT_TAPS) {
    return;
  }
  tap_row *kept = TAKE(memory, tap_row, (size_t)rows);
  tap *taps = TAKE(memory, tap, (size_t)rows * (size_t)g->most_taps);
  for (int index = 0; !memory->failed && index < (int)rows; ++index) {
    int cell[3];
    unflatten(index / g->row_count, g->kinds, cell);
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] += cell[axis] < g->end[axis] - repeats(g, axis) ? 0 : repeats(g, axis);
    }
    kept[index] = gather(g, cell, index % g->row_count, taps);
    taps += max_int(0, kept[index].count);
  }
  g->kept_rows = memory->failed ? NULL : kept;
}

tap_row boundary_row(const grid_operator *g, const int cell[3], int row, tap *taps) {
  if (!g->kept_rows) {
    return gather(g, cell, row, taps);
  }
  int kind[3];
  for (int axis = 0; axis < 3; ++axis) {
    const int skipped = g->cells[axis] - g->kinds[axis], first = g->first[axis],
              period = g->end[axis] - first - skipped;
    kind[axis] = cell[axis] >= g->end[axis]                    ? cell[axis] - skipped
                 : cell[axis] < first + period || skipped == 0 ? cell[axis]
                 : period == 1                                 ? first
                                                               : first + (cell[axis] - first) % period;
  }
  return g->kept_rows[cell_index(kind, g->kinds) * g->row_count + row];
}
