#include "solver/exact/substitution.h"

#include "base/team.h"
#include "solver/grid/loops.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_STRIP_VALUES = 1024, PREFETCH_CELLS = 4 };

static bool is_rounding(double a, double b) { return fabs(a - b) <= 1e-14 * fabs(a); }

/* The factor between a triangular operator and the system's taps on the same side, if there is just one. */
static double find_sor_weight(const grid_operator *g, int direction) {
  double weight = NAN;
  for (int index = 0;
       g->system && volume(g->period) == volume(g->system->period) && index < volume(g->period) * g->row_count;
       ++index) {
    const tap_row *whole = &g->system->rows[index], *part = &g->rows[index];
    int matched = 0;
    for (const tap *t = whole->taps; t < whole->taps + whole->count; ++t) {
      if (tap_order(t, index % g->row_count) * direction >= 0) {
        continue;
      }
      const tap *own = find_tap(part, t->column, t->offset);
      if (!own) {
        return NAN;
      }
      if (isnan(weight)) { /* it stays so while the taps are zero */
        weight = fabs(t->mass) > fabs(t->stiffness) ? own->mass / t->mass : own->stiffness / t->stiffness;
      }
      const double factor = isnan(weight) ? 0 : weight;
      if (!is_rounding(own->mass, factor * t->mass) || !is_rounding(own->stiffness, factor * t->stiffness)) {
        return NAN;
      }
      ++matched;
    }
    if (matched + 1 != part->count) {
      return NAN;
    }
  }
  return weight;
}

static int find_lag(const grid_operator *g) {
  const int *filled = g->matrix->fill.reach;
  int lag = filled[0];
  bool coupled = filled[1] || filled[2];
  for (const tap_row *row = g->rows; row < g->rows + (ptrdiff_t)volume(g->period) * g->row_count; ++row) {
    for (const tap *t = row->taps; t < row->taps + row->count; ++t) {
      lag = max_int(lag, abs(t->offset[0]));
      coupled = coupled || t->offset[1] || t->offset[2];
    }
  }
  return coupled ? lag : -1;
}

/* Clears each of the two that an operator is not. */
static void test_triangles(const sama_operator *op, const domain *d, bool *lower, bool *upper) {
  for (const sama_entry *e = op->entries; e < op->entries + op->entry_count; ++e) {
    const tap t = {.column = e->column, .offset = {e->offset[0], e->offset[1], e->offset[2]}};
    const bool wraps =
        (d->periodic[0] && t.offset[0]) || (d->periodic[1] && t.offset[1]) || (d->periodic[2] && t.offset[2]);
    const bool couples_parts = e->imaginary && tap_order(&t, e->row) == 0;
    *lower = *lower && tap_order(&t, e->row) <= 0 && !wraps && !couples_parts;
    *upper = *upper && tap_order(&t, e->row) >= 0 && !wraps && !couples_parts;
  }
}

int substitution_direction(const sama_kernel *kernel, const sama_operator *op, const domain *d) {
  bool lower = !(d->complex_walls && op->splits), upper = lower;
  test_triangles(op, d, &lower, &upper);
  if (level_fill(kernel, op) && !domain_is_periodic(d)) {
    test_triangles(level_fill(kernel, op), d, &lower, &upper);
  }
  return lower ? 1 : upper ? -1 : 0;
}

static double find_reciprocal(const grid_operator *g) {
  const time_series *series = grid_series(g);
  bool alike = g->kept_rows && grid_is_scalar(g) && g->rows->count == 1 && series->stages * series->terms == 1;
  for (ptrdiff_t k = 0; alike && k < boundary_class_count(g); ++k) {
    const tap_row *own = &g->kept_rows[k];
    alike = own->count < 0 || (own->count == 1 && own->centre_mass == g->rows->centre_mass &&
                               own->centre_stiffness == g->rows->centre_stiffness);
  }
  return alike ? 1 / (*series->a * g->rows->centre_mass + *series->b * g->rows->centre_stiffness) : 0;
}

substitution substitution_start(const grid_operator *g, domain *d) {
  substitution s = {
      .g = g, .lag = find_lag(g), .direction = substitution_direction(g->matrix->home->method->kernel, g->op, d)};
  const int rows = volume(g->period) * g->row_count;
  s.sor_weight = s.direction != 0 ? find_sor_weight(g, s.direction) : NAN;
  s.lag = isnan(s.sor_weight) ? s.lag : find_lag(g->system);
  if (s.direction != 0) {
    s.inverses = TAKE(&d->memory, line_inverse, rows);
    s.progress = TAKE(&d->memory, atomic_int, d->threads * TEAM_COUNTER_SPACING);
  }
  for (int index = 0; s.inverses && d->timed.stages == 1 && index < rows; ++index) {
    s.inverses[index] =
        series_inverse(grid_series(g), g->rows[index].centre_mass, g->rows[index].centre_stiffness, &d->memory);
  }
  s.tensor =
      isnan(s.sor_weight) || d->memory.failed ? NULL : tensor_sweep_start(g, s.direction, s.inverses, &d->memory);
  s.reciprocal = s.direction != 0 && !d->memory.failed ? find_reciprocal(g) : 0;
  return s;
}

typedef struct job {
  const substitution *s;
  double *x, *u; /* a sweep has no x */
  const double *f;
  double weight;
  row_work *works;
} job;

/* Each unknown waits for the one before, which leaves the processor no room to look ahead by itself.
 * What a sweep has not touched yet is f, and u in the next row or plane. */
static void prefetch(const job *j, ptrdiff_t at, int line) {
  const grid_operator *g = j->s->g;
  const ptrdiff_t cell = (ptrdiff_t)line * g->row_count * j->s->direction, ahead = at + PREFETCH_CELLS * cell;
  const ptrdiff_t next_row = ahead + cell * g->cells[0] * (g->domain->dim == 3 ? g->cells[1] + 1 : 1);
  if (next_row < 0 || next_row + line > cell_count(g->cells) * g->row_count * line) {
    return;
  }
  for (int k = 0; k < min_int(line, 64); k += 8) {
    __builtin_prefetch(j->u + next_row + k);
    __builtin_prefetch((j->f ? j->f : j->u) + ahead + k);
  }
}

static void solve_unknown(const job *j, const int cell[3], int row, row_work *work) {
  const grid_operator *g = j->s->g;
  const time_series *series = grid_series(g);
  const tap_row *own = grid_row(g, cell, row);
  const int line = series_line(series);
  const tap_row here = boundary_row(g, cell, row, &work->room);
  const ptrdiff_t at = (cell_index(cell, g->cells) * g->row_count + row) * line;
  const double mass = here.centre_mass, stiffness = here.centre_stiffness;
  if (here.count < 0) {
    return;
  }
  double *x = j->x ? j->x + at : work->mass;
  if (!j->x) {
    prefetch(j, at, line);
    grid_multiply_row(g->system, grid_series(g->system), cell, row, j->u, j->f ? j->f + at : NULL, -1, work->right,
                      work);
  } else {
    memcpy(work->right, x, sizeof *x * (size_t)line);
  }
  if (j->x && own->count > 1) { /* with the line itself cleared, the sums are those over its neighbours */
    memset(x, 0, sizeof *x * (size_t)line);
    grid_multiply_row(g, series, cell, row, j->x, work->right, -1, work->right, work);
  }
  double *u = j->u ? j->u + at : NULL;
  if (series->stages == 1 && mass == own->centre_mass && stiffness == own->centre_stiffness) {
    ON_LANES(solve_line)(&j->s->inverses[own - g->rows], line, work->right, x, j->weight, u);
    return;
  }
  series_solve(series, mass, stiffness, work->right, x);
  for (int k = 0; u && k < line; ++k) {
    u[k] += j->weight * x[k];
  }
}

/* Sweeps `count` interior cells of a scalar stencil from `cell` on. They are all alike, so nothing is looked up twice.
 */
static void sweep_run(const job *j, const int cell[3], int count, row_work *work) {
  const grid_operator *g = j->s->g, *system = g->system;
  const time_series *series = grid_series(system);
  const ptrdiff_t line = series->steps;
  for (ptrdiff_t at = cell_index(cell, g->cells) * line; count > 0; --count, at += line * j->s->direction) {
    prefetch(j, at, series->steps);
    grid_sum_unrolled(system, j->u + at, 1, work);
    ON_LANES(convolve)(series, 1, work->mass, work->stiffness, j->f ? j->f + at : NULL, -1, work->right);
    ON_LANES(solve_line)(j->s->inverses, series->steps, work->right, work->mass, j->weight, j->u + at);
  }
}

/* Sweeps `count` cells with the same rows, from `cell` on. False unless they have tap groups, and the interior's
 * centres. */
static bool sweep_by_groups(const job *j, const int cell[3], int count) {
  const grid_operator *g = j->s->g;
  const time_series *series = grid_series(g);
  const tap_row *own = boundary_cell_rows(g, cell), *inner = grid_row(g, cell, 0),
                *rows = boundary_cell_rows(g->system, cell);
  bool suits = own && rows && rows->groups && series == grid_series(g->system);
  for (int row = 0; suits && row < g->row_count; ++row) {
    suits = own[row].count < 0 ? rows[row].count < 0
                               : own[row].centre_mass == inner[row].centre_mass &&
                                     own[row].centre_stiffness == inner[row].centre_stiffness;
  }
  const ptrdiff_t values = (ptrdiff_t)g->row_count * series->steps, at = cell_index(cell, g->cells) * values;
  if (suits) {
    ON_LANES(sweep_groups)
    (series, &(cell_run){rows, g->row_count, count, values * j->s->direction, 0, grid_lead(g) * j->s->direction},
     &j->s->inverses[inner - g->rows], j->f ? j->f + at : NULL, j->weight, j->u + at);
  }
  return suits;
}

/* values = right + the taps' sum of new values, for `count` points in the direction of the sweep. */
static void substitute_points(const tap *taps, int tap_count, const double *right, int count, int direction,
                              double *values) {
  ptrdiff_t k = direction > 0 ? 0 : count - 1;
  if (tap_count == 1 && taps->distance == -direction) {
    for (double last = values[k - direction]; count > 0; --count, k += direction) {
      values[k] = last = right[k] + taps->mass * last;
    }
  }
  for (; tap_count > 0 && count > 0; --count, k += direction) {
    values[k] = right[k];
    for (const tap *t = taps; t < taps + tap_count; ++t) {
      values[k] += t->mass * values[k + t->distance];
    }
  }
}

/* `count` cells of a scalar stencil from `cell` on, with one value each. Only the taps behind a point in its own row of
 * the grid wait for it; the others are summed in vector lanes. False if the rows are not at hand. */
static bool solve_steady_run(const job *j, const int cell[3], int count, row_work *work) {
  const grid_operator *g = j->s->g, *read = j->x ? g : g->system;
  const tap_row *own = boundary_cell_rows(g, cell), *row = boundary_cell_rows(read, cell);
  if (!own || !row || own->count < 0) {
    return own && own->count < 0;
  }
  const int direction = j->s->direction;
  const time_series *series = grid_series(read);
  const double centre = *grid_series(g)->a * own->centre_mass + *grid_series(g)->b * own->centre_stiffness;
  const double scale = (j->x ? 1 : j->weight) / centre;
  tap *taps = work->room.taps;
  tap_row early = {.taps = taps};
  int late = row->count, centres = 0;
  for (const tap *t = row->taps; t < row->taps + row->count; ++t) {
    const bool waits = !t->offset[1] && !t->offset[2] && t->offset[0] * direction < 0;
    const double weight = -scale * (*series->a * t->mass + *series->b * t->stiffness);
    taps[waits ? --late : early.count++] =
        (tap){.distance = t->distance, .mass = j->x && !t->distance ? scale * (centres++ == 0) : weight};
  }
  const ptrdiff_t at = cell_index(cell, g->cells) - (direction > 0 ? 0 : count - 1);
  double *values = (j->x ? j->x : j->u) + at, *right = late < row->count || !j->x ? work->right : values;
  const time_series *plain = &g->domain->plain;
  if (!j->x && j->f) {
    ON_LANES(convolve)(plain, count, j->f + at, j->f + at, values, scale, right);
  }
  ON_LANES(multiply_run)
  (plain, &(cell_run){&early, 1, count, 1, 1, 0}, values, j->x ? NULL : j->f ? right : values, 1, right);
  substitute_points(taps + late, row->count - late, right, count, direction, values);
  if (late == row->count && right != values) {
    memcpy(values, right, sizeof *values * (size_t)count);
  }
  if (j->x && j->u) {
    ON_LANES(convolve)(plain, count, values, values, j->u + at, j->weight, j->u + at);
  }
  return true;
}

/* Cells `from` up to `to` of a row of the grid; `turn` and the cells are counted in the order of the sweep. */
static void solve_cells(const job *j, int turn, int from, int to, row_work *work) {
  const grid_operator *g = j->s->g;
  const bool forward = j->s->direction > 0;
  const int index = forward ? turn : g->cells[1] * g->cells[2] - 1 - turn, y = index % g->cells[1],
            z = index / g->cells[1];
  const bool inner_row = y >= g->first[1] && y < g->end[1] && z >= g->first[2] && z < g->end[2];
  const bool in_runs = !j->x && grid_is_unrolled(g->system) && grid_series(g)->stages == 1;
  const bool steady = series_line(grid_series(g)) == 1 && grid_is_scalar(g) && g->classes[0].period == 1 &&
                      (j->x || (grid_is_scalar(g->system) && g->system->classes[0].period == 1));
  for (int k = from; k < to; ++k) {
    const int cell[3] = {forward ? k : g->cells[0] - 1 - k, y, z};
    const bool repeats = cell[0] >= g->first[0] && cell[0] < g->end[0];
    const int count = min_int(min_int(to - k, RUN_VALUES), forward ? g->end[0] - cell[0] : cell[0] - g->first[0] + 1);
    if (repeats && (steady ? solve_steady_run(j, cell, count, work) : in_runs && inner_row)) {
      if (!steady) {
        sweep_run(j, cell, count, work);
      }
      k += count - 1;
      continue;
    }
    const int alike = !j->x && repeats && g->classes[0].period == 1 && g->system->classes[0].period == 1 ? count : 1;
    if (!j->x && sweep_by_groups(j, cell, alike)) {
      k += alike - 1;
      continue;
    }
    for (int row = 0; row < g->row_count; ++row) {
      solve_unknown(j, cell, forward ? row : g->row_count - 1 - row, work);
    }
  }
}

/* A strip starts a row when the one before it has finished that row, and ends it when the one after it has
 * started the row before: a stencil reaches `lag` cells into either. */
static void solve_strip(void *context, int strip, int strips) {
  const job *j = context;
  row_work *work = &j->works[strip];
  const grid_operator *g = j->s->g;
  const int lag = j->s->lag, from = g->cells[0] * strip / strips, to = g->cells[0] * (strip + 1) / strips;
  atomic_int *own = &j->s->progress[strip * TEAM_COUNTER_SPACING];
  for (int turn = 0; turn < g->cells[1] * g->cells[2]; ++turn) {
    if (strip > 0) {
      team_await(own - TEAM_COUNTER_SPACING, 2 * turn + 2);
    }
    solve_cells(j, turn, from, from + lag, work);
    atomic_store_explicit(own, 2 * turn + 1, memory_order_release);
    solve_cells(j, turn, from + lag, to - lag, work);
    if (strip + 1 < strips) {
      team_await(own + TEAM_COUNTER_SPACING, 2 * turn - 1);
    }
    solve_cells(j, turn, to - lag, to, work);
    atomic_store_explicit(own, 2 * turn + 2, memory_order_release);
  }
}

static void solve_row(void *context, int64_t turn, int thread) {
  const job *j = context;
  solve_cells(j, (int)turn, 0, j->s->g->cells[0], &j->works[thread]);
}

static void run(job *j) {
  const grid_operator *g = j->s->g;
  const int rows = g->cells[1] * g->cells[2], threads = grid_threads(g);
  const int least_cells =
      max_int(8 * j->s->lag + 1, FEWEST_STRIP_VALUES / (g->row_count * series_line(&g->domain->timed)));
  const int strips = j->s->lag < 0 ? 1 : min_int(threads, g->cells[0] / least_cells);
  if (strips > 1) {
    for (int strip = 0; strip < strips; ++strip) {
      atomic_init(&j->s->progress[strip * TEAM_COUNTER_SPACING], 0);
    }
    team_run(strips, solve_strip, j);
  } else {
    team_divide(j->s->lag < 0 ? threads : 1, rows, solve_row, j);
  }
}

void substitution_solve(const substitution *s, double *x, double weight, double *u, row_work *works) {
  run(&(job){s, x, u, NULL, weight, works});
}

bool substitution_can_sweep(const substitution *s, double weight) {
  return s->direction != 0 && is_rounding(weight, s->sor_weight);
}

void substitution_sweep(const substitution *s, const double *f, double *u, row_work *works) {
  s->tensor ? tensor_sweep_run(s->tensor, f, s->sor_weight, u) : run(&(job){s, NULL, u, f, s->sor_weight, works});
}
