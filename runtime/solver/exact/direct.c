#include "solver/exact/direct.h"

#include "solver/exact/fast_diagonalization.h"
#include "solver/exact/null_space.h"
#include "solver/exact/sparse_lu.h"
#include "solver/grid/loops.h"

#include <limits.h>
#include <string.h>

struct direct {
  const grid_operator *g;
  int points, size; /* the unknowns in space, and those of one step with its constraints */
  sparse_rows space;
  coupled_part other;
  null_space null;
  double *right, *history[2];
  fft_solver *fft_solver;
  const separation *separation;         /* or NULL */
  bool sought;                          /* it was */
  const fast_diagonalization *by_modes; /* without either of those two solvers: */
  sparse_lu lu;
  diagonals before; /* what the step before contributes, if no other does and this has values */
  double *last;     /* its solution, with room for that */
};

/* The diagonal goes first, since KLU pivots on the first free entry of each row for as long as it can. */
static void append(sparse_rows *rows, int row, int column, double value) {
  if (value != 0) {
    const int end = rows->starts[row + 1]++, place = column == row ? rows->starts[row] : end;
    rows->columns[end] = rows->columns[place];
    rows->mass[end] = rows->mass[place];
    rows->columns[place] = column;
    rows->mass[place] = value;
  }
}

/* Adds to an entry that the row may already have. */
static void accumulate(sparse_rows *rows, int row, int column, double value) {
  for (int k = rows->starts[row]; value != 0 && k < rows->starts[row + 1]; ++k) {
    rows->mass[k] += rows->columns[k] == column ? value : 0;
    value = rows->columns[k] == column ? 0 : value;
  }
  append(rows, row, column, value);
}

static void add_other_part(const direct *s, int row, int stages, sparse_rows *step) {
  const sparse_rows *other = s->other.rows;
  for (int k = other->starts[row / stages]; k < other->starts[row / stages + 1]; ++k) {
    for (int j = 0; j < stages; ++j) {
      accumulate(step, row, other->columns[k] * stages + j,
                 s->other.weights[row % stages * stages + j] * other->stiffness[k]);
    }
  }
}

/* a_0 mass + b_0 stiffness, bordered by the null vectors: [K Y; Z^T 0]. */
static void assemble_step(const direct *s, sparse_rows *step) {
  const time_series *series = grid_series(s->g);
  const sparse_rows *space = &s->space;
  const int stages = series->stages, unknowns = s->points * stages;
  for (int row = 0; row < s->size; ++row) {
    const int point = row / stages, stage = row % stages;
    step->starts[row + 1] = step->starts[row];
    for (int other = 0; row >= unknowns && other < s->points; ++other) {
      append(step, row, other * stages + stage,
             s->null.right[(point - s->points) * s->null.size + null_space_place(&s->null, other)]);
    }
    if (row >= unknowns) {
      continue;
    }
    append(step, row, row, space->starts[point] == space->starts[point + 1]);
    for (int k = space->starts[point]; k < space->starts[point + 1]; ++k) {
      for (int j = 0; j < stages; ++j) {
        append(step, row, space->columns[k] * stages + j,
               series->a[stage * stages + j] * space->mass[k] + series->b[stage * stages + j] * space->stiffness[k]);
      }
    }
    if (s->other.rows) {
      add_other_part(s, row, stages, step);
    }
    for (int k = 0; k < s->null.count; ++k) {
      append(step, row, unknowns + k * stages + stage,
             s->null.left[k * s->null.size + null_space_place(&s->null, point)]);
    }
  }
}

static sama_status factor(direct *s, const sparse_rows *step, pool *memory, report *trouble) {
  double bytes = 0;
  const int *cells = s->g->cells;
  const grid_shape shape = {{cells[0], cells[1], cells[2]}, s->g->row_count * grid_series(s->g)->stages};
  const lu_outcome outcome =
      sparse_lu_factor(&s->lu, &(sparse_matrix){s->size, step->starts, step->columns, step->mass}, &shape,
                       s->g->role == ROLE_SMOOTHER, &bytes, memory);
  switch (outcome) {
  case LU_DONE:
    return SAMA_OK;
  case LU_OUT_OF_MEMORY:
    return OUT_OF_MEMORY(trouble);
  case LU_TOO_LARGE:
    return BAD_INPUT(trouble,
                     "an exact solve with %d unknowns needs %.1f GiB of memory; use more levels or fewer cells",
                     s->size, bytes / 0x1p30);
  default:
    return BAD_INPUT(trouble, "the %s %s on the grid of %d cells an axis; try other --levels, --cells or --boundary",
                     grid_name(s->g), outcome == LU_SINGULAR ? "is singular" : "cannot be solved accurately",
                     s->g->matrix->rows->cells[0]);
  }
}

static sama_status admits_entries(double unknowns, double entries, report *trouble) {
  return entries <= INT_MAX && 32 * entries <= memory_available()
             ? SAMA_OK
             : BAD_INPUT(
                   trouble,
                   "an exact solve with %.0f unknowns needs over %.1f GiB of memory; use more levels or fewer cells",
                   unknowns, 32 * entries / 0x1p30);
}

sama_status direct_admits(const sama_operator *op, double cells, int copies, report *trouble) {
  int weights = 0; /* the terms of one weight follow each other */
  for (const sama_entry *e = op->entries; e < op->entries + op->entry_count; ++e) {
    weights += e == op->entries || memcmp(e, e - 1, offsetof(sama_entry, part)) != 0;
  }
  return admits_entries(cells * op->rows->count * copies, cells * weights / volume(op->period) * copies * copies,
                        trouble);
}

/* For a scheme of one step and one stage, the usual case. */
static void prepare_step_before(direct *s, pool *scratch, pool *memory) {
  const time_series *series = grid_series(s->g);
  const int entries = s->space.starts[s->points];
  double *values = series->terms == 2 && s->size == s->points ? TAKE(scratch, double, entries) : NULL;
  for (int k = 0; values && k < entries; ++k) {
    values[k] = series->a[1] * s->space.mass[k] + series->b[1] * s->space.stiffness[k];
  }
  if (values) {
    s->before = diagonals_of(&(sparse_matrix){s->size, s->space.starts, s->space.columns, values}, s->size, 0, memory);
    s->last = TAKE(memory, double, s->size + 2 * (ptrdiff_t)s->before.reach);
  }
}

static sama_status start_steps(direct *s, const direct *twin, size_t entries, pool *memory, report *trouble) {
  s->right = TAKE(memory, double, s->size);
  s->history[0] = TAKE(memory, double, s->size);
  s->history[1] = TAKE(memory, double, s->size);
  pool scratch = {0};
  const bool borrows = twin && frontal_lu_exists(&twin->lu.frontal);
  sparse_rows step = sparse_rows_take(&scratch, s->size, borrows ? 0 : entries, false);
  if (borrows) {
    s->lu = (sparse_lu){.size = s->size, .frontal = frontal_lu_borrow(&twin->lu.frontal, memory)};
  }
  sama_status status = scratch.failed || memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
  if (status == SAMA_OK && !borrows) {
    assemble_step(s, &step);
    status = factor(s, &step, memory, trouble);
  }
  if (status == SAMA_OK) {
    prepare_step_before(s, &scratch, memory);
    status = memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
  }
  pool_free(&scratch);
  return status;
}

static void start_by_modes(direct *s, pool *memory) {
  s->by_modes = fast_diagonalization_by_sines(s->g, memory);
  if (s->by_modes || s->null.count > 0 || !fast_diagonalization_pays(s->g)) {
    return;
  }
  if (!s->sought) {
    pool scratch = {0};
    const sparse_rows rows = sparse_rows_of(s->g, &scratch);
    memory->failed = memory->failed || scratch.failed;
    s->separation = memory->failed ? NULL : separation_of(s->g, &rows, memory);
    s->sought = true;
    pool_free(&scratch);
  }
  s->by_modes = s->separation ? fast_diagonalization_by_modes(s->g, s->separation, memory) : NULL;
}

sama_status direct_start_coupled(direct **result, const grid_operator *g, coupled_part other, related_solvers others,
                                 domain *d, report *trouble) {
  direct *s = *result = TAKE(&d->memory, direct, 1);
  if (!s) {
    return OUT_OF_MEMORY(trouble);
  }
  s->g = g;
  s->other = other;
  sama_status status = null_space_find(&s->null, g, d, trouble);
  const int stages = d->timed.stages;
  const double points = (double)cell_count(g->cells) * g->row_count;
  const double entries = points * stages * (g->most_taps * stages + 1 + 2 * s->null.count) +
                         (other.rows ? (double)other.rows->starts[other.rows->count] * stages * stages : 0);
  status = status == SAMA_OK ? admits_entries(points * stages, entries, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  s->points = (int)points;
  s->size = (s->points + s->null.count) * stages;
  s->fft_solver = other.rows ? NULL : fft_solver_start(&s->null, d);
  if (others.same_rows) {
    s->separation = others.same_rows->separation;
    s->sought = others.same_rows->sought;
  }
  if (!other.rows && !s->fft_solver) {
    start_by_modes(s, &d->memory);
  }
  if (s->by_modes) {
    s->right = TAKE(&d->memory, double, s->size);
  } else if (!s->fft_solver) {
    s->space = sparse_rows_of(g, &d->memory);
  }
  return d->memory.failed               ? OUT_OF_MEMORY(trouble)
         : s->fft_solver || s->by_modes ? SAMA_OK
                                        : start_steps(s, others.same_matrix, (size_t)entries, &d->memory, trouble);
}

void direct_finish(direct *s) {
  if (s) {
    fft_solver_finish(s->fft_solver);
    sparse_lu_finish(&s->lu);
  }
}

const fft_solver *direct_by_waves(const direct *s) { return s ? s->fft_solver : NULL; }

/* Moves what the earlier steps contribute to the right side. */
static void subtract_history(direct *s, const double *x, int step) {
  const time_series *series = grid_series(s->g);
  const int stages = series->stages;
  const ptrdiff_t line = series_line(series);
  for (int point = 0; point < s->points; ++point) {
    series_at_step(series, 1, step, x + point * line, NULL, &s->history[0][point * stages]);
    series_at_step(series, 1, step, NULL, x + point * line, &s->history[1][point * stages]);
  }
  for (int row = 0; row < s->points * stages; ++row) {
    const int point = row / stages, stage = row % stages;
    for (int k = s->space.starts[point]; k < s->space.starts[point + 1]; ++k) {
      const int column = s->space.columns[k] * stages + stage;
      s->right[row] -= s->space.mass[k] * s->history[0][column] + s->space.stiffness[k] * s->history[1][column];
    }
  }
}

ptrdiff_t direct_lanes_room(const direct *s) { return (ptrdiff_t)s->size * SAMA_LANES; }

void direct_solve_lanes(direct *s, double *x, int count, double *room) {
  const ptrdiff_t unknowns = (ptrdiff_t)s->points * grid_series(s->g)->stages;
  if (s->by_modes) {
    fast_diagonalization_solve(s->by_modes, SAMA_LANES, x, room);
    return;
  }
  if (sparse_lu_panels(&s->lu) && s->null.count == 0) {
    panel_lu_solve(sparse_lu_panels(&s->lu), SAMA_LANES, x);
    return;
  }
  double *sides[SAMA_LANES];
  for (ptrdiff_t lane = 0; lane < SAMA_LANES; ++lane) {
    sides[lane] = room + lane * s->size;
    memset(sides[lane] + unknowns, 0, sizeof *x * (size_t)(s->size - unknowns));
  }
  ON_LANES(scatter_lanes)(unknowns, count, x, 0, 1, sides);
  for (int lane = 0; s->fft_solver && lane < count; ++lane) {
    fft_solver_solve(s->fft_solver, sides[lane], 0, NULL);
  }
  if (!s->fft_solver) {
    sparse_lu_solve(&s->lu, room, count);
  }
  ON_LANES(gather_lanes)(unknowns, count, (const double *const *)sides, x);
}

void direct_solve(direct *s, double *x, double weight, double *u) {
  if (s->fft_solver) {
    fft_solver_solve(s->fft_solver, x, weight, u);
    return;
  }
  const time_series *series = grid_series(s->g);
  const int stages = series->stages, unknowns = s->points * stages;
  const ptrdiff_t line = series_line(series);
  if (s->by_modes) {
    fast_diagonalization_solve(s->by_modes, 1, x, s->right);
  }
  for (int step = 0; !s->by_modes && step < series->steps; ++step) {
    double *now = &x[step * stages];
    for (int stage = 0; stage < stages; ++stage) {
      for (ptrdiff_t point = 0; point < s->points; ++point) {
        s->right[point * stages + stage] = now[point * line + stage];
      }
    }
    memset(s->right + unknowns, 0, sizeof *x * (size_t)(s->size - unknowns));
    if (step > 0 && s->before.values) {
      ON_LANES(subtract_diagonals)(&s->before, 0, s->size, s->last + s->before.reach, s->right);
    } else if (step > 0 && series->terms > 1) {
      subtract_history(s, x, step);
    }
    sparse_lu_solve(&s->lu, s->right, 1);
    if (s->before.values) {
      memcpy(s->last + s->before.reach, s->right, sizeof *x * (size_t)s->size);
    }
    for (int stage = 0; stage < stages; ++stage) {
      for (ptrdiff_t point = 0; point < s->points; ++point) {
        now[point * line + stage] = s->right[point * stages + stage];
      }
    }
  }
  if (u) {
    ON_LANES(add_multiple)(s->points * line, u, weight, x, u);
  }
}
