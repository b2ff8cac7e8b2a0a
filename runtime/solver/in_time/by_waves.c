#include "solver/in_time/by_waves.h"

#include "base/team.h"
#include "numerics/linear/dense.h"
#include "numerics/linear/loops.h"
#include "solver/in_time/wave_stepper.h"

#include <stdlib.h>
#include <string.h>

/* The norms are summed in so many parts, whatever the threads. */
enum { MOST_PARTS = 64, LARGEST_EXPONENT = 64 };

/* fraction * 2^exponent, since many cycles leave the range of a double. */
typedef struct wide_norm {
  double fraction, exponent;
} wide_norm;

typedef struct worker {
  wave_stepper levels[MOST_LEVELS];
  double *lines[MOST_LEVELS * LINES_A_LEVEL];
  diagonalization circulant;
} worker;

typedef struct measurement {
  const interval_solver *solver;
  const time_cycle *cycle;
  int cycles, threads, parts;
  int rows; /* the unknowns of a cell */
  stepper steppers[MOST_LEVELS];
  stepper_waves levels[MOST_LEVELS];
  diagonalization circulant;
  wave_list list;
  double *start; /* by cell, then by point in time */
  grid_fft transform;
  worker *workers;
  wide_norm *norms; /* for each part: at the start, and after each cycle */
  atomic_bool failed;
  pool memory;
} measurement;

static int values_of(const measurement *m, int line) { return m->rows * m->cycle->stages[line]; }

static ptrdiff_t size_of(const measurement *m, int line) { return (ptrdiff_t)values_of(m, line) * BATCH_WIDTH; }

static double *point_of(const measurement *m, const worker *w, span where, ptrdiff_t index) {
  return w->lines[where.line] + (where.first + index * where.stride) * size_of(m, where.line);
}

/* A frequency is a point of two stages. */
static void solve_circulant(const measurement *m, const worker *w, double *line) {
  const diagonalization *d = &w->circulant;
  double(*point)[2][BATCH_WIDTH] = (void *)w->levels->point;
  diagonalization_forward(d, line);
  for (ptrdiff_t k = 0; k <= d->steps / 2; ++k) {
    double(*values)[BATCH_WIDTH][2] = (void *)(d->waves + k * d->size);
    for (int row = 0; row < m->rows; ++row) {
      for (int j = 0; j < BATCH_WIDTH; ++j) {
        point[row][0][j] = values[row][j][0];
        point[row][1][j] = values[row][j][1];
      }
    }
    stages_apply(&d->frequencies[k], &w->levels->space, m->rows, false, **point, **point);
    for (int row = 0; row < m->rows; ++row) {
      for (int j = 0; j < BATCH_WIDTH; ++j) {
        values[row][j][0] = point[row][0][j];
        values[row][j][1] = point[row][1][j];
      }
    }
  }
  diagonalization_back(d, line);
}

static void run_cycle(const measurement *m, const worker *w) {
  for (const line_operation *own = m->cycle->operations; own < m->cycle->operations + m->cycle->cycle_end; ++own) {
    const ptrdiff_t size = size_of(m, own->target.line);
    const point_pairs points = {point_of(m, w, own->source, 0),
                                point_of(m, w, own->target, 0),
                                size_of(m, own->source.line) * own->source.stride,
                                size * own->target.stride,
                                own->count,
                                (int)size};
    own->what == CIRCULANT_SOLVE ? solve_circulant(m, w, points.targets)
                                 : wave_stepper_run(&w->levels[own->level], own, points);
  }
}

/* Returns the norm of the rest. */
static double remove_null_space(const measurement *m, const worker *w, ptrdiff_t batch) {
  double norm = 0;
  for (int k = 0; k < m->cycle->error_count; ++k) {
    double *u = point_of(m, w, m->cycle->errors, k);
    for (int lane = 0; m->levels->null.count > 0 && lane < SAMA_LANES; ++lane) {
      for (int stage = 0; wave_is_origin(&m->list.waves[batch * SAMA_LANES + lane]) && stage < *m->cycle->stages;
           ++stage) {
        null_space_project_cell(&m->levels->null, *m->cycle->stages * BATCH_WIDTH, u + stage * BATCH_WIDTH + lane);
      }
    }
    norm = hypot(norm, vector_length(size_of(m, 0), u));
  }
  return norm;
}

static double fraction_at(wide_norm x, double exponent) {
  return x.fraction == 0 ? 0 : x.fraction * exp2(x.exponent - exponent);
}

static void add_norm(wide_norm *sum, wide_norm x) {
  const double exponent =
      sum->fraction == 0 || (x.fraction != 0 && x.exponent > sum->exponent) ? x.exponent : sum->exponent;
  *sum = (wide_norm){hypot(fraction_at(*sum, exponent), fraction_at(x, exponent)), exponent};
}

/* By a power of 2, which is exact. */
static void keep_in_range(const measurement *m, const worker *w, wide_norm *norm) {
  int exponent = 0;
  const double fraction = frexp(norm->fraction, &exponent);
  if (abs(exponent) > LARGEST_EXPONENT) {
    for (int k = 0; k < m->cycle->error_count; ++k) {
      double *u = point_of(m, w, m->cycle->errors, k);
      ON_LANES(add_multiple)(size_of(m, 0), NULL, exp2(-exponent), u, u);
    }
    *norm = (wide_norm){fraction, norm->exponent + exponent};
  }
}

static bool run_batch(const measurement *m, worker *w, ptrdiff_t batch, wide_norm *norms) {
  const time_cycle *t = m->cycle;
  for (int level = 0; level < t->hierarchy->level_count; ++level) {
    if (!wave_stepper_go_to(&w->levels[level], batch)) {
      return false;
    }
  }
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    memset(w->lines[line], 0, sizeof(double) * (size_t)(t->lengths[line] * size_of(m, line)));
  }
  wave_list_gather(&m->list, batch, &m->transform, values_of(m, 0), (ptrdiff_t)values_of(m, 0) * t->errors.stride,
                   (sama_lanes *)point_of(m, w, t->errors, 0));
  wide_norm norm = {remove_null_space(m, w, batch), 0};
  add_norm(norms, norm);
  for (int k = 1; k <= m->cycles && norm.fraction > 0 && isfinite(norm.fraction) && !team_is_stopped(); ++k) {
    run_cycle(m, w);
    norm.fraction = remove_null_space(m, w, batch);
    if (isfinite(norm.fraction)) {
      keep_in_range(m, w, &norm);
      add_norm(&norms[k], norm);
    }
  }
  return isfinite(norm.fraction);
}

static void run_part(void *context, int64_t part, int thread) {
  measurement *m = context;
  for (ptrdiff_t batch = part; batch * SAMA_LANES < m->list.count && !m->failed && !team_is_stopped();
       batch += m->parts) {
    if (!run_batch(m, &m->workers[thread], batch, &m->norms[part * (m->cycles + 1)])) {
      m->failed = true;
    }
  }
  team_report((double)(part + 1) / m->parts);
}

static void draw_cell(void *context, int64_t cell, int thread) {
  (void)thread;
  const measurement *m = context;
  const int values = values_of(m, 0);
  const ptrdiff_t size = cell_count(m->list.cells) * values;
  for (ptrdiff_t k = 0; k < m->cycle->error_count; ++k) {
    intervals_draw(m->solver, k * size + cell * values, values, &m->start[(cell * m->cycle->error_count + k) * values]);
  }
}

static bool suits(const hierarchy *l) {
  bool implicit = true;
  for (int level = 0; level < l->level_count; ++level) {
    implicit = implicit && !l->levels[level].explicit_part;
  }
  return implicit && !l->coarsens && !l->smooths;
}

static bool assemble(measurement *m) {
  const interval_solver *s = m->solver;
  double bytes = 0;
  for (int level = 0; level < s->hierarchy.level_count; ++level) {
    stepper *own = &m->steppers[level];
    stepper_start(own, m->cycle, level);
    if (level == 0 && problem_algorithm(&s->problem) == ALGORITHM_PARADIAG) {
      diagonalization_start(&m->circulant, own, 1, &own->memory);
    }
    if (own->memory.failed || stepper_assemble(own, &s->layout, &(report){""}) != SAMA_OK) {
      return false;
    }
    m->rows = own->operators->g.row_count;
    bytes += stepper_waves_bytes(own, m->threads);
    for (int line = level * LINES_A_LEVEL; line < (level + 1) * LINES_A_LEVEL; ++line) {
      bytes += sizeof(double) * (double)size_of(m, line) * m->cycle->lengths[line] * m->threads;
    }
  }
  return bytes < memory_available() / 4;
}

static void start_worker(measurement *m, worker *w) {
  const int levels = m->solver->hierarchy.level_count;
  for (int level = 0; level < levels; ++level) {
    wave_stepper_start(&w->levels[level], &m->levels[level], &m->memory);
  }
  for (int line = 0; line < levels * LINES_A_LEVEL; ++line) {
    w->lines[line] = TAKE(&m->memory, double, m->cycle->lengths[line] * size_of(m, line));
  }
  w->circulant = m->circulant;
  if (!m->memory.failed && w->circulant.steppers) {
    diagonalization_prepare(&w->circulant, (int)size_of(m, LINE_RESIDUAL),
                            point_of(m, w, span_of_all(0, LINE_RESIDUAL), 0), &m->memory);
  }
}

static bool start(measurement *m) {
  const int *cells = m->steppers->operators->g.cells;
  const ptrdiff_t values = (ptrdiff_t)values_of(m, 0) * m->cycle->error_count;
  m->list = wave_list_of(cells, NULL, &m->memory);
  m->parts = min_int(MOST_PARTS, (m->list.count + SAMA_LANES - 1) / SAMA_LANES);
  m->threads = min_int(m->threads, m->parts);
  for (int level = 0; !m->memory.failed && level < m->solver->hierarchy.level_count; ++level) {
    m->levels[level] = stepper_waves_of(&m->steppers[level], &m->list, m->cycles, &m->memory);
  }
  m->norms = TAKE(&m->memory, wide_norm, m->parts * (m->cycles + 1.0));
  m->workers = TAKE(&m->memory, worker, m->threads);
  for (int thread = 0; !m->memory.failed && thread < m->threads; ++thread) {
    start_worker(m, &m->workers[thread]);
  }
  m->start = TAKE(&m->memory, double, cell_count(cells) * values);
  m->transform = grid_fft_start(cells, values, m->threads, &m->memory);
  if (!m->memory.failed) {
    team_divide(m->threads, cell_count(cells), draw_cell, m);
    grid_fft_forward(&m->transform, m->start, m->threads);
  }
  return !m->memory.failed;
}

static void write_history(const measurement *m, double *history) {
  for (ptrdiff_t k = m->cycles + 1; k < m->parts * (m->cycles + (ptrdiff_t)1); ++k) {
    add_norm(&m->norms[k % (m->cycles + 1)], m->norms[k]);
  }
  for (int k = 0; k < m->cycles; ++k) {
    const wide_norm *before = &m->norms[k];
    history[k] = before->fraction > 0 ? fraction_at(before[1], before->exponent) / before->fraction : 0;
  }
}

bool intervals_measure_by_waves(const interval_solver *s, int count, double *history, report *notes) {
  if (!layout_is_periodic(&s->layout) || !suits(&s->hierarchy)) {
    return false;
  }
  measurement m = {s, &s->time_cycle, count, .threads = s->most_threads};
  bool done = assemble(&m) && start(&m);
  if (done) {
    team_share(m.threads, m.parts, run_part, &m);
    done = !m.failed;
  }
  if (done) {
    write_history(&m, history);
    intervals_note(count, history, notes);
  }
  grid_fft_finish(&m.transform);
  for (int thread = 0; m.workers && thread < m.threads; ++thread) {
    diagonalization_finish(&m.workers[thread].circulant);
  }
  for (int level = 0; level < s->hierarchy.level_count; ++level) {
    stepper_finish(&m.steppers[level]);
  }
  pool_free(&m.memory);
  return done;
}
