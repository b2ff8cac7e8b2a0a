#include "solver/substitution.h"

#include "lanes/routines.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum { STRETCH = 32 /* cells between reports of progress */, SPINS = 2000, COUNTER_SPACING = 16 /* a cache line */ };

substitution substitution_start(const grid_operator *g, domain *d) {
  substitution s = {.g = g, .lag = -1};
  bool lower = true, upper = true;
  const int rows = volume(g->period) * g->row_count;
  for (int index = 0; index < rows; ++index) {
    for (const tap *t = g->rows[index].taps; t < g->rows[index].taps + g->rows[index].count; ++t) {
      const int *offset = t->offset, across = offset[2] ? offset[2] : offset[1], cells = across ? across : offset[0];
      const int order = cells ? cells : t->column - index % g->row_count;
      lower = lower && order <= 0 && !(cells && d->periodic);
      upper = upper && order >= 0 && !(cells && d->periodic);
      s.lag = across ? max_int(s.lag, abs(offset[0])) : s.lag;
    }
  }
  s.direction = lower ? 1 : upper ? -1 : 0;
  if (s.direction != 0) {
    s.inverses = TAKE(&d->memory, line_inverse, rows);
    s.progress = TAKE(&d->memory, atomic_int, (ptrdiff_t)g->cells[1] * g->cells[2] * COUNTER_SPACING);
  }
  for (int index = 0; s.inverses && d->timed.stages == 1 && index < rows; ++index) {
    s.inverses[index] = series_inverse(grid_series(g), g->rows[index].centre_mass, g->rows[index].centre_stiffness, &d->memory);
  }
  return s;
}

typedef struct job {
  const substitution *s;
  const lane_routines *routines;
  double *x, *u;
  double weight;
} job;

static void solve_unknown(const job *j, const int cell[3], int row, bool interior, row_work *work) {
  const grid_operator *g = j->s->g;
  const time_series *series = grid_series(g);
  const tap_row *own = grid_row(g, cell, row);
  const int line = series_line(series), count = interior ? 0 : grid_gather(g, cell, row, work->taps);
  const ptrdiff_t at = (cell_index(cell, g->cells) * g->row_count + row) * line;
  double *x = j->x + at, mass = interior ? own->centre_mass : 0, stiffness = interior ? own->centre_stiffness : 0;
  if (count < 0) {
    return;
  }
  for (const tap *t = work->taps; t < work->taps + count; ++t) {
    mass += t->distance == at ? t->mass : 0;
    stiffness += t->distance == at ? t->stiffness : 0;
  }
  memcpy(work->right, x, sizeof *x * (size_t)line);
  if (own->count > 1) { /* with the line itself cleared, the sums are those over its neighbours */
    memset(x, 0, sizeof *x * (size_t)line);
    if (interior) {
      grid_sum_interior(g, cell, row, 1, j->x, work);
    } else {
      j->routines->sum_taps(j->x, work->taps, count, line, work->mass, work->stiffness);
    }
    j->routines->convolve(series, 1, work->mass, work->stiffness, work->right, -1, work->right);
  }
  if (series->stages == 1 && mass == own->centre_mass && stiffness == own->centre_stiffness) {
    j->routines->solve_line(&j->s->inverses[own - g->rows], line, work->right, x);
  } else {
    series_solve(series, mass, stiffness, work->right, x);
  }
}

static void await(atomic_int *progress, int cells) {
  for (int spins = 0; atomic_load_explicit(progress, memory_order_acquire) < cells; ++spins) {
    if (spins > SPINS) {
      sched_yield();
    }
  }
}

/* `turn` counts the rows of the grid in the order of the sweep. */
static void solve_grid_row(const job *j, int turn, bool shared, row_work *work) {
  const substitution *s = j->s;
  const grid_operator *g = s->g;
  const bool forward = s->direction > 0;
  const int width = g->cells[0], index = forward ? turn : g->cells[1] * g->cells[2] - 1 - turn;
  const int y = index % g->cells[1], z = index / g->cells[1];
  const bool inner_row = y >= g->first[1] && y < g->end[1] && z >= g->first[2] && z < g->end[2];
  const ptrdiff_t cell_values = (ptrdiff_t)g->row_count * series_line(&g->domain->timed);
  for (int done = 0; done < width; done += STRETCH) {
    const int end = min_int(width, done + STRETCH);
    if (shared && turn > 0) {
      await(&s->progress[(turn - 1) * COUNTER_SPACING], min_int(width, end + s->lag));
    }
    for (int k = done; k < end; ++k) {
      const int cell[3] = {forward ? k : width - 1 - k, y, z};
      for (int row = 0; row < g->row_count; ++row) {
        solve_unknown(j, cell, forward ? row : g->row_count - 1 - row, inner_row && cell[0] >= g->first[0] && cell[0] < g->end[0], work);
      }
    }
    atomic_store_explicit(&s->progress[turn * COUNTER_SPACING], end, memory_order_release);
    if (j->u) {
      const ptrdiff_t at = ((ptrdiff_t)index * width + (forward ? done : width - end)) * cell_values;
      j->routines->convolve(&g->domain->plain, (ptrdiff_t)(end - done) * g->row_count, j->x + at, j->x + at, j->u + at, j->weight, j->u + at);
    }
  }
}

void substitution_solve(const substitution *s, double *x, double weight, double *u, row_work *works) {
  const job j = {s, lanes(), x, u, weight};
  const int rows = s->g->cells[1] * s->g->cells[2];
  /* A thread needs three stretches of a row to itself to keep clear of the next. */
  const int threads = s->lag < 0 ? grid_threads(s->g) : max_int(1, min_int(grid_threads(s->g), s->g->cells[0] / (3 * STRETCH)));
  for (int turn = 0; turn < rows; ++turn) {
    atomic_init(&s->progress[turn * COUNTER_SPACING], 0);
  }
#pragma omp parallel for schedule(static, 1) num_threads(threads) if (threads > 1)
  for (int turn = 0; turn < rows; ++turn) {
    solve_grid_row(&j, turn, threads > 1 && s->lag >= 0, &works[omp_get_thread_num()]);
  }
}
