#include "solver/in_time/by_waves.h"

#include "base/team.h"
#include "numerics/linear/dense.h"
#include "solver/in_time/batches.h"
#include "solver/in_time/wave_stepper.h"

typedef struct wave_basis {
  const interval_solver *solver;
  int rows, stages; /* of a cell, and of an error */
  stepper_waves levels[MOST_LEVELS];
  wave_list list;
  double *start; /* by cell, then by point in time */
  grid_fft transform;
} wave_basis;

typedef struct worker {
  const wave_basis *basis;
  wave_stepper levels[MOST_LEVELS];
} worker;

static void *start_worker(void *context, pool *memory) {
  const wave_basis *b = context;
  worker *w = TAKE(memory, worker, 1);
  for (int level = 0; w && level < b->solver->hierarchy.level_count; ++level) {
    w->basis = b;
    wave_stepper_start(&w->levels[level], &b->levels[level], memory);
  }
  return w;
}

static bool go_to(void *context, ptrdiff_t batch, double *errors, ptrdiff_t apart) {
  worker *w = context;
  const wave_basis *b = w->basis;
  bool regular = true;
  for (int level = 0; regular && level < b->solver->hierarchy.level_count; ++level) {
    regular = wave_stepper_go_to(&w->levels[level], batch);
  }
  wave_list_gather(&b->list, batch, &b->transform, b->rows * b->stages, apart, (sama_lanes *)errors);
  return regular;
}

static void run(void *context, const line_operation *own, point_pairs points) {
  wave_stepper_run(&((const worker *)context)->levels[own->level], own, points);
}

/* A frequency is a point of two stages. */
static void solve_frequencies(void *context, const diagonalization *d) {
  const worker *w = context;
  const int rows = w->basis->rows;
  double(*point)[2][BATCH_WIDTH] = (void *)w->levels->point;
  for (ptrdiff_t k = 0; k <= d->steps / 2; ++k) {
    double(*values)[BATCH_WIDTH][2] = (void *)(d->waves + k * d->size);
    for (int row = 0; row < rows; ++row) {
      for (int j = 0; j < BATCH_WIDTH; ++j) {
        point[row][0][j] = values[row][j][0];
        point[row][1][j] = values[row][j][1];
      }
    }
    stages_apply(&d->frequencies[k], &w->levels->space, rows, false, **point, **point);
    for (int row = 0; row < rows; ++row) {
      for (int j = 0; j < BATCH_WIDTH; ++j) {
        values[row][j][0] = point[row][0][j];
        values[row][j][1] = point[row][1][j];
      }
    }
  }
}

static double norm(void *context, double *point) {
  const worker *w = context;
  const wave_basis *b = w->basis;
  const wave *waves = &b->list.waves[w->levels->batch * SAMA_LANES];
  for (int lane = 0; b->levels->null.count > 0 && lane < SAMA_LANES; ++lane) {
    for (int stage = 0; wave_is_origin(&waves[lane]) && stage < b->stages; ++stage) {
      null_space_project_cell(&b->levels->null, b->stages * BATCH_WIDTH, point + stage * BATCH_WIDTH + lane);
    }
  }
  return vector_length((ptrdiff_t)b->rows * b->stages * BATCH_WIDTH, point);
}

static void draw_cell(void *context, int64_t cell, int thread) {
  (void)thread;
  const wave_basis *b = context;
  const int values = b->rows * b->stages, count = b->solver->time_cycle.error_count;
  const ptrdiff_t size = cell_count(b->list.cells) * values;
  for (ptrdiff_t k = 0; k < count; ++k) {
    intervals_draw(b->solver, k * size + cell * values, values, &b->start[(cell * count + k) * values]);
  }
}

static bool start(wave_basis *b, batch_measurement *m) {
  const interval_solver *s = m->solver;
  const grid_operator *g = &m->steppers->operators->g;
  *b = (wave_basis){s, g->row_count, .stages = *s->time_cycle.stages};
  double bytes = 0;
  for (int level = 0; level < s->hierarchy.level_count; ++level) {
    bytes += stepper_waves_bytes(&m->steppers[level], s->most_threads);
  }
  if (!batches_fit(m, b->rows, bytes)) {
    return false;
  }
  const ptrdiff_t values = (ptrdiff_t)b->rows * b->stages * s->time_cycle.error_count;
  b->list = wave_list_of(g->cells, NULL, &m->memory);
  const int threads = min_int(s->most_threads, b->list.batches);
  for (int level = 0; !m->memory.failed && level < s->hierarchy.level_count; ++level) {
    b->levels[level] = stepper_waves_of(&m->steppers[level], &b->list, m->cycles, &m->memory);
  }
  b->start = TAKE(&m->memory, double, cell_count(g->cells) * values);
  b->transform = grid_fft_start(g->cells, values, threads, &m->memory);
  if (!m->memory.failed) {
    team_divide(threads, cell_count(g->cells), draw_cell, b);
    grid_fft_forward(&b->transform, b->start, threads);
  }
  return !m->memory.failed;
}

bool intervals_measure_by_waves(const interval_solver *s, int count, double *history, report *notes) {
  if (!layout_is_periodic(&s->layout)) {
    return false;
  }
  batch_measurement m;
  wave_basis b = {0};
  const bool done = batches_start(&m, s, count) && start(&b, &m) &&
                    batches_measure(&m,
                                    &(batch_basis){&b, b.rows, (b.list.count + SAMA_LANES - 1) / SAMA_LANES,
                                                   start_worker, go_to, run, solve_frequencies, norm},
                                    history, notes);
  grid_fft_finish(&b.transform);
  batches_finish(&m);
  return done;
}
