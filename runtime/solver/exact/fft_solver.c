#include "solver/exact/fft_solver.h"

#include "base/team.h"
#include "numerics/linear/fft.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_TERMS = 8 };

static const double LARGEST_INVERSE = 1e10; /* entry, once the weights are scaled to 1 */

/* The unknowns of a system are the stages of a cell's unknowns; for a wave, the real parts and then the imaginary. */
struct fft_solver {
  const grid_operator *g;
  bool local;   /* the cells are not coupled, so they share one system and need no transform */
  int waves[3]; /* half of those along x are conjugates, and left out */
  int count;    /* of the stages of all unknowns of a cell */
  recurrence steps;
  ptrdiff_t system_values;
  double *systems, *rooms; /* for each wave; for each thread */
  cdouble *spectrum;
  fftw_plan forward, backward; /* for one unknown of all cells */
  double *x;
};

/* What setting up a system needs, with matrices in column order. */
typedef struct wave_system {
  double *terms; /* side by side; the first is factored, and the identity takes its place as a right side */
  double *first, *row_scales, *column_scales;
  int *pivots;
} wave_system;

static double tap_weight(const time_series *series, const tap *own, int term, int stage, int other) {
  const int entry = (term * series->stages + stage) * series->stages + other;
  return series->a[entry] * own->mass + series->b[entry] * own->stiffness;
}

/* By the weights and not by their sums, in which a singular system has only rounding. */
static void find_scales(const fft_solver *t, wave_system *w) {
  const time_series *series = grid_series(t->g);
  const int stages = series->stages;
  for (int row = 0; row < t->count; ++row) {
    const tap_row *own = &t->g->rows[row / stages];
    double sum = 1e-300;
    for (int k = 0; k < own->count * stages; ++k) {
      sum += fabs(tap_weight(series, &own->taps[k / stages], 0, row % stages, k % stages));
    }
    w->row_scales[row] = 1 / sum;
    for (int k = 0; k < own->count * stages; ++k) {
      double *largest = &w->column_scales[own->taps[k / stages].column * stages + k % stages];
      *largest = fmax(*largest, fabs(tap_weight(series, &own->taps[k / stages], 0, row % stages, k % stages)) / sum);
    }
  }
  for (int column = 0; column < t->count; ++column) {
    w->column_scales[column] = 1 / w->column_scales[column];
  }
}

static void add_entry(const fft_solver *t, double *matrix, int row, int column, cdouble value) {
  const int n = t->count, size = t->steps.size;
  matrix[column * size + row] += creal(value);
  if (!t->local) {
    matrix[column * size + n + row] += cimag(value);
    matrix[(n + column) * size + row] -= cimag(value);
    matrix[(n + column) * size + n + row] += creal(value);
  }
}

static void sum_terms(const fft_solver *t, const int wave[3], double *terms) {
  const grid_operator *g = t->g;
  const time_series *series = grid_series(g);
  const int stages = series->stages, entries = t->steps.size * t->steps.size;
  memset(terms, 0, sizeof *terms * (size_t)entries * (size_t)series->terms);
  for (int row = 0; row < g->row_count; ++row) {
    for (const tap *own = g->rows[row].taps; own < g->rows[row].taps + g->rows[row].count; ++own) {
      double turns = 0;
      for (int axis = 0; axis < 3; ++axis) {
        turns += (double)wave[axis] * own->offset[axis] / g->cells[axis];
      }
      const cdouble phase = cexp(CMPLX(0, 2 * M_PI * turns));
      for (int k = 0; k < series->terms * stages * stages; ++k) {
        const int term = k / stages / stages, stage = k / stages % stages, other = k % stages;
        add_entry(t, &terms[term * entries], row * stages + stage, own->column * stages + other,
                  phase * tap_weight(series, own, term, stage, other));
      }
    }
  }
}

/* With the left and right null vectors Y and Z, (K + Y Z^T) x = (I - Y Y^T) r has the solution without a part in Z. */
static void set_null_space_aside(const fft_solver *t, const null_space *null, wave_system *w) {
  const int stages = t->count / null->size;
  for (int k = 0; k < null->count; ++k) {
    const double *left = &null->left[k * null->size], *right = &null->right[k * null->size];
    double weight = 0;
    for (int row = 0; row < t->count; ++row) {
      weight += fabs(left[row / stages]) / w->row_scales[row];
    }
    for (int row = 0; row < t->count; ++row) {
      for (int column = row % stages; column < t->count; column += stages) {
        add_entry(t, w->first, row, column, weight * left[row / stages] * right[column / stages]);
        add_entry(t, w->terms, row, column, -left[row / stages] * left[column / stages]);
      }
    }
  }
}

/* Turns the terms K_j of a wave into its recurrence: K_0^-1 and the -K_0^-1 K_j. */
static bool make_system(const fft_solver *t, const null_space *null, int index, wave_system *w) {
  const int size = t->steps.size, n = t->count, columns = size * t->steps.terms;
  int wave[3];
  unflatten(index, t->waves, wave);
  sum_terms(t, wave, w->terms);
  for (int k = 0; k < size * size; ++k) {
    w->first[k] = w->terms[k];
    w->terms[k] = k / size == k % size;
  }
  if (index == 0 && !t->local) {
    set_null_space_aside(t, null, w);
  }
  for (int k = 0; k < size * columns; ++k) {
    w->terms[k] *= w->row_scales[k % size % n];
  }
  for (int k = 0; k < size * size; ++k) {
    w->first[k] *= w->row_scales[k % size % n] * w->column_scales[k / size % n];
  }
  bool regular = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, columns, w->first, size, w->pivots, w->terms, size) == 0;
  const double transforms = t->local ? 1 : (double)cell_count(t->g->cells); /* multiply by this */
  double *system = &t->systems[(index - index % SAMA_LANES) * t->system_values + index % SAMA_LANES];
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < size; ++row) {
      const double value = w->terms[column * size + row];
      regular = regular && (column >= size || fabs(value) < LARGEST_INVERSE * w->row_scales[column % n]);
      system[(column * t->steps.padded + row) * (t->local ? 1 : SAMA_LANES)] =
          value * w->column_scales[row % n] * (column < size ? 1 / transforms : -1);
    }
  }
  return regular;
}

static bool make_systems(const fft_solver *t, const null_space *null) {
  const size_t size = (size_t)t->steps.size;
  pool memory = {0};
  wave_system w = {TAKE(&memory, double, size *size *(size_t)t->steps.terms), TAKE(&memory, double, size *size),
                   TAKE(&memory, double, size), TAKE(&memory, double, size), TAKE(&memory, int, size)};
  bool regular = !memory.failed;
  if (regular) {
    find_scales(t, &w);
  }
  for (int index = 0; regular && index < volume(t->waves); ++index) {
    regular = make_system(t, null, index, &w);
  }
  pool_free(&memory);
  return regular;
}

static bool is_local(const grid_operator *g) {
  bool local = true;
  for (const sama_entry *e = g->op->entries; e < g->op->entries + g->op->entry_count; ++e) {
    local = local && !e->offset[0] && !e->offset[1] && !e->offset[2];
  }
  return local;
}

static fft_solver lay_out(const grid_operator *g) {
  const time_series *series = grid_series(g);
  const bool local = is_local(g);
  const int parts = local ? 1 : 2, count = g->row_count * series->stages, size = parts * count;
  const int padded = (size + RECURRENCE_ROWS - 1) / RECURRENCE_ROWS * RECURRENCE_ROWS;
  return (fft_solver){.g = g,
                      .local = local,
                      .waves = {local ? 1 : g->cells[0] / 2 + 1, local ? 1 : g->cells[1], local ? 1 : g->cells[2]},
                      .count = count,
                      .steps = {size, padded, series->terms, series->steps, parts * series->stages,
                                (ptrdiff_t)size * series->steps, local, NULL},
                      .system_values = (ptrdiff_t)padded * size * series->terms};
}

fft_solver *fft_solver_start(const null_space *null, domain *d) {
  const grid_operator *g = null->g;
  const fft_solver shape = lay_out(g);
  const int stages = d->timed.stages, line = series_line(&d->timed), parts = shape.steps.size / shape.count;
  const ptrdiff_t waves = cell_count(shape.waves), values = shape.local ? 0 : waves * g->row_count * line;
  const double bytes = sizeof(double) * ((double)waves * (double)shape.system_values + 2 * (double)values);
  if (!domain_is_periodic(d) || matrix_varies(g->matrix) || volume(g->period) > 1 || shape.steps.terms > MOST_TERMS ||
      bytes > memory_available() / 4) {
    return NULL;
  }
  fft_solver *t = TAKE(&d->memory, fft_solver, 1);
  ptrdiff_t *places = TAKE(&d->memory, ptrdiff_t, shape.steps.size);
  if (d->memory.failed) {
    return NULL;
  }
  *t = shape;
  t->steps.places = places;
  for (int k = 0; k < t->steps.size; ++k) {
    places[k] = parts * ((ptrdiff_t)(k % t->count / stages) * line + k % stages) + k / t->count;
  }
  t->systems = TAKE(&d->memory, double, (waves + SAMA_LANES - 1) * t->system_values);
  t->rooms = TAKE(&d->memory, double, recurrence_room(&t->steps) * d->threads);
  t->spectrum = TAKE(&d->memory, cdouble, values);
  if (d->memory.failed || !make_systems(t, null)) {
    return NULL;
  }
  if (!t->local) {
    t->forward =
        transform_plan_grid(g->cells, (ptrdiff_t)g->row_count * line, line, FFTW_FORWARD, t->systems, t->spectrum);
    t->backward =
        transform_plan_grid(g->cells, (ptrdiff_t)g->row_count * line, line, FFTW_BACKWARD, t->systems, t->spectrum);
    d->memory.failed = !t->forward || !t->backward;
  }
  return t;
}

void fft_solver_finish(fft_solver *t) {
  if (t) {
    transform_destroy(t->forward);
    transform_destroy(t->backward);
  }
}

static void transform_forward(void *context, int64_t row, int thread) {
  (void)thread;
  const fft_solver *t = context;
  const ptrdiff_t first = row * series_line(&t->g->domain->timed);
  fftw_execute_dft_r2c(t->forward, t->x + first, t->spectrum + first);
}

static void transform_backward(void *context, int64_t row, int thread) {
  (void)thread;
  const fft_solver *t = context;
  const ptrdiff_t first = row * series_line(&t->g->domain->timed);
  fftw_execute_dft_c2r(t->backward, t->spectrum + first, t->x + first);
}

static ptrdiff_t system_count(const fft_solver *t) { return cell_count(t->local ? t->g->cells : t->waves); }

static void run_steps(void *context, int64_t item, int thread) {
  const fft_solver *t = context;
  const ptrdiff_t first = item * SAMA_LANES, left = system_count(t) - first;
  double *x = t->local ? t->x : (double *)t->spectrum;
  ON_LANES(run_recurrences)
  (&t->steps, &t->systems[t->local ? 0 : first * t->system_values], left < SAMA_LANES ? (int)left : SAMA_LANES,
   x + first * t->steps.values, &t->rooms[thread * recurrence_room(&t->steps)]);
}

void fft_solver_solve(fft_solver *t, double *x) {
  const int threads = grid_threads(t->g), rows = t->local ? 0 : t->g->row_count;
  t->x = x;
  team_divide(threads, rows, transform_forward, t);
  team_divide(threads, (system_count(t) + SAMA_LANES - 1) / SAMA_LANES, run_steps, t);
  team_divide(threads, rows, transform_backward, t);
}
