#include "solver/exact/fft_solver.h"

#include "base/team.h"
#include "solver/exact/grid_fft.h"
#include "solver/exact/wave_recurrences.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"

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
  double largest;          /* entry of a scaled inverse */
  grid_fft transform;
};

static double gain_of_transforms(const fft_solver *t) { return t->local ? 1 : 2 * (double)cell_count(t->g->cells); }

static double *system_of(const fft_solver *t, ptrdiff_t index) {
  return &t->systems[(index - index % SAMA_LANES) * t->system_values + index % SAMA_LANES];
}

static bool make_systems(fft_solver *t, const null_space *null) {
  pool memory = {0};
  const wave_recurrences w = wave_recurrences_start(null, 1 / gain_of_transforms(t), &memory);
  sama_lanes *shared = t->local ? TAKE(&memory, sama_lanes, t->system_values) : NULL;
  bool regular = !memory.failed;
  for (ptrdiff_t first = 0; regular && first < t->waves; first += SAMA_LANES) {
    int waves[SAMA_LANES][3];
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      const ptrdiff_t index = first + lane < t->waves ? first + lane : t->waves - 1;
      const int across = (int)(index % t->plane_waves);
      memcpy(waves[lane], (int[]){(int)(index / t->plane_waves), across % t->g->cells[1], across / t->g->cells[1]},
             sizeof *waves);
    }
    t->largest =
        fmax(t->largest, wave_recurrences_find(&w, waves, shared ? shared : (sama_lanes *)system_of(t, first)));
    regular = wave_inverse_is_moderate(t->largest);
  }
  for (ptrdiff_t k = 0; regular && shared && k < t->system_values; ++k) {
    t->systems[k] = shared[k].re[0];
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

double fft_solver_condition(const fft_solver *t) { return t->largest; }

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
