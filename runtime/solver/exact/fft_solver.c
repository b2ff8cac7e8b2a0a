#include "solver/exact/fft_solver.h"

#include "base/team.h"
#include "solver/exact/grid_fft.h"
#include "solver/exact/wave_scaling.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_TERMS = 8 };

/* The unknowns of a system are the stages of a cell's unknowns. */
struct fft_solver {
  const grid_operator *g;
  bool local; /* the cells are not coupled, so they share one system and need no transform */
  int count;  /* of a system's unknowns */
  ptrdiff_t waves, plane_waves, planes_at_once; /* the last make up whole groups of SAMA_LANES waves */
  recurrence steps;
  ptrdiff_t system_values;
  double *systems, *rooms; /* for each wave; for each thread */
  grid_fft transform;
};

/* What setting up a system needs, with matrices in column order. */
typedef struct wave_system {
  cdouble *terms;            /* side by side; the first is factored, and the identity takes its place as a right side */
  cdouble *first, *turns[3]; /* the roots of unity of each axis */
  wave_scaling scaling;
  int *pivots;
} wave_system;

static double tap_weight(const time_series *series, const tap *own, int term, int stage, int other) {
  const int entry = (term * series->stages + stage) * series->stages + other;
  return series->a[entry] * own->mass + series->b[entry] * own->stiffness;
}

static cdouble phase_of(const grid_operator *g, const wave_system *w, const int wave[3], const int offset[3]) {
  cdouble phase = 1;
  for (int axis = 0; axis < 3; ++axis) {
    phase *= offset[axis] ? w->turns[axis][modulo(wave[axis] * offset[axis], g->cells[axis])] : 1;
  }
  return phase;
}

static void sum_terms(const fft_solver *t, const int wave[3], wave_system *w) {
  const grid_operator *g = t->g;
  const time_series *series = grid_series(g);
  const int stages = series->stages, n = t->count;
  memset(w->terms, 0, sizeof *w->terms * (size_t)(n * n) * (size_t)series->terms);
  for (int row = 0; row < g->row_count; ++row) {
    cdouble phase = 1;
    for (const tap *own = g->rows[row].taps; own < g->rows[row].taps + g->rows[row].count; ++own) {
      if (own == g->rows[row].taps || memcmp(own->offset, own[-1].offset, sizeof own->offset) != 0) {
        phase = phase_of(g, w, wave, own->offset);
      }
      for (int term = 0; term < series->terms; ++term) {
        for (int stage = 0; stage < stages; ++stage) {
          for (int other = 0; other < stages; ++other) {
            w->terms[(term * n + own->column * stages + other) * n + row * stages + stage] +=
                phase * tap_weight(series, own, term, stage, other);
          }
        }
      }
    }
  }
}

static void set_null_space_aside(const fft_solver *t, const null_space *null, wave_system *w) {
  const int n = t->count, stages = n / null->size;
  for (int row = 0; row < n; ++row) {
    for (int column = row % stages; column < n; column += stages) {
      w->first[column * n + row] += w->scaling.at_origin[row * n + column];
      for (const double *left = null->left; left < null->left + null->count * null->size; left += null->size) {
        w->terms[column * n + row] -= left[row / stages] * left[column / stages];
      }
    }
  }
}

static double gain_of_transforms(const fft_solver *t) { return t->local ? 1 : 2 * (double)cell_count(t->g->cells); }

static double *system_of(const fft_solver *t, ptrdiff_t index) {
  return &t->systems[(index - index % SAMA_LANES) * t->system_values + index % SAMA_LANES];
}

/* Turns the terms K_j of a wave into its recurrence: K_0^-1 and the -K_0^-1 K_j. */
static bool make_system(const fft_solver *t, const null_space *null, ptrdiff_t index, wave_system *w) {
  const int n = t->count, columns = n * t->steps.terms, across = (int)(index % t->plane_waves);
  sum_terms(t, (int[]){(int)(index / t->plane_waves), across % t->g->cells[1], across / t->g->cells[1]}, w);
  memcpy(w->first, w->terms, sizeof *w->terms * (size_t)(n * n));
  memset(w->terms, 0, sizeof *w->terms * (size_t)(n * n));
  for (int k = 0; k < n; ++k) {
    w->terms[k * n + k] = 1;
  }
  if (index == 0 && w->scaling.at_origin) {
    set_null_space_aside(t, null, w);
  }
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < n; ++row) {
      w->terms[column * n + row] *= w->scaling.rows[row];
      if (column < n) {
        w->first[column * n + row] *= w->scaling.rows[row] * w->scaling.columns[column];
      }
    }
  }
  bool regular = LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, columns, w->first, n, w->pivots, w->terms, n) == 0;
  double *system = system_of(t, index);
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < n; ++row) {
      cdouble value = w->terms[column * n + row];
      regular = regular && (column >= n || wave_inverse_is_moderate(value / w->scaling.rows[column]));
      value *= w->scaling.columns[row] * (column < n ? 1 / gain_of_transforms(t) : -1);
      double *entry = &system[(ptrdiff_t)(row * columns + column) * (t->local ? 1 : 2 * SAMA_LANES)];
      entry[t->local ? 0 : SAMA_LANES] = cimag(value);
      entry[0] = creal(value);
    }
  }
  return regular;
}

static bool make_systems(const fft_solver *t, const null_space *null) {
  const size_t n = (size_t)t->count;
  pool memory = {0};
  wave_system w = {TAKE(&memory, cdouble, n * n * (size_t)t->steps.terms),
                   TAKE(&memory, cdouble, n * n),
                   {0},
                   wave_scaling_of(null, grid_series(t->g), &memory),
                   TAKE(&memory, int, n)};
  for (int axis = 0; axis < 3; ++axis) {
    w.turns[axis] = roots_of_unity(t->g->cells[axis], &memory);
  }
  bool regular = !memory.failed;
  for (ptrdiff_t index = 0; regular && index < t->waves; ++index) {
    regular = make_system(t, null, index, &w);
  }
  pool_free(&memory);
  return regular;
}

static fft_solver lay_out(const grid_operator *g) {
  const time_series *series = grid_series(g);
  const bool local = grid_is_local(g);
  const int count = g->row_count * series->stages, plane = g->cells[1] * g->cells[2];
  const ptrdiff_t values = (ptrdiff_t)count * series->steps;
  return (fft_solver){
      .g = g,
      .local = local,
      .count = count,
      .waves = local ? 1 : (ptrdiff_t)(g->cells[0] / 2 + 1) * plane,
      .plane_waves = plane,
      .planes_at_once =
          common_multiple(plane % SAMA_LANES + SAMA_LANES, SAMA_LANES) / (plane % SAMA_LANES + SAMA_LANES),
      .steps = {count, series->terms, series->steps, series->stages, local ? values : (values + 1) / 2 * 4, local},
      .system_values = (ptrdiff_t)(local ? 1 : 2) * count * count * series->terms};
}

fft_solver *fft_solver_start(const null_space *null, domain *d) {
  const grid_operator *g = null->g;
  const fft_solver shape = lay_out(g);
  const double bytes = sizeof(double) * (double)shape.waves * (double)(shape.system_values + shape.steps.values);
  if (!domain_is_periodic(d) || matrix_varies(g->matrix) || volume(g->period) > 1 || shape.steps.terms > MOST_TERMS ||
      bytes > memory_available() / 4) {
    return NULL;
  }
  fft_solver *t = TAKE(&d->memory, fft_solver, 1);
  if (!t) {
    return NULL;
  }
  *t = shape;
  t->systems = TAKE(&d->memory, double, (t->waves + SAMA_LANES - 1) * t->system_values);
  t->rooms = TAKE(&d->memory, double, recurrence_room(&t->steps) * d->threads);
  if (d->memory.failed || !make_systems(t, null)) {
    return NULL;
  }
  if (!t->local) {
    t->transform = grid_fft_start(g->cells, (ptrdiff_t)t->count * t->steps.steps, d->threads, &d->memory);
  }
  return t;
}

void fft_solver_finish(fft_solver *t) {
  if (t) {
    grid_fft_finish(&t->transform);
  }
}

void fft_solver_system(const fft_solver *t, const int wave[3], cdouble *matrices) {
  bool mirrored = false;
  const double *entry = system_of(t, t->local ? 0 : grid_fft_wave(t->g->cells, wave, &mirrored));
  for (int row = 0; row < t->count; ++row) {
    for (int column = 0; column < t->count * t->steps.terms; ++column, entry += t->local ? 1 : 2 * SAMA_LANES) {
      const double imaginary = t->local ? 0 : mirrored ? -entry[SAMA_LANES] : entry[SAMA_LANES];
      *matrices++ = CMPLX(*entry, imaginary) * (column < t->count ? gain_of_transforms(t) : 1);
    }
  }
}

typedef struct job {
  const fft_solver *t;
  double *x, weight, *u;
} job;

static void solve_cells(void *context, int64_t item, int thread) {
  const job *j = context;
  const fft_solver *t = j->t;
  const ptrdiff_t first = item * SAMA_LANES, left = cell_count(t->g->cells) - first, at = first * t->steps.values;
  const int count = left < SAMA_LANES ? (int)left : SAMA_LANES;
  ON_LANES(run_recurrences)(&t->steps, t->systems, count, j->x + at, &t->rooms[thread * recurrence_room(&t->steps)]);
  if (j->u) {
    ON_LANES(add_multiple)(count * t->steps.values, j->u + at, j->weight, j->x + at, j->u + at);
  }
}

static void transform_row(void *context, int64_t row, int thread) {
  const job *j = context;
  grid_fft_from_row(&j->t->transform, row, j->x, thread);
}

static void solve_planes(void *context, int64_t item, int thread) {
  const fft_solver *t = ((const job *)context)->t;
  const ptrdiff_t first = item * t->planes_at_once, planes = t->waves / t->plane_waves;
  const ptrdiff_t end = first + t->planes_at_once < planes ? first + t->planes_at_once : planes;
  for (ptrdiff_t plane = first; plane < end; ++plane) {
    grid_fft_plane(&t->transform, plane, false);
  }
  for (ptrdiff_t wave = first * t->plane_waves; wave < end * t->plane_waves; wave += SAMA_LANES) {
    ON_LANES(run_recurrences)
    (&t->steps, &t->systems[wave * t->system_values],
     t->waves - wave < SAMA_LANES ? (int)(t->waves - wave) : SAMA_LANES,
     (double *)t->transform.spectrum + wave * t->steps.values, &t->rooms[thread * recurrence_room(&t->steps)]);
  }
  for (ptrdiff_t plane = first; plane < end; ++plane) {
    grid_fft_plane(&t->transform, plane, true);
  }
}

static void restore_row(void *context, int64_t row, int thread) {
  const job *j = context;
  grid_fft_to_row(&j->t->transform, row, j->u ? j->weight : 1, j->u != NULL, j->u ? j->u : j->x, thread);
}

void fft_solver_solve(const fft_solver *t, double *x, double weight, double *u) {
  const int threads = grid_threads(t->g);
  job j = {t, x, weight, u};
  if (t->local) {
    team_divide(threads, (cell_count(t->g->cells) + SAMA_LANES - 1) / SAMA_LANES, solve_cells, &j);
    return;
  }
  team_divide(threads, t->plane_waves, transform_row, &j);
  team_divide(threads, (t->waves / t->plane_waves + t->planes_at_once - 1) / t->planes_at_once, solve_planes, &j);
  team_divide(threads, t->plane_waves, restore_row, &j);
}
