#include "solver/in_time/batches.h"

#include "base/team.h"
#include "numerics/linear/loops.h"

#include <stdlib.h>
#include <string.h>

/* The norms are summed in so many parts, whatever the threads. */
enum { MOST_PARTS = 64, LARGEST_EXPONENT = 64 };

/* fraction * 2^exponent, since many cycles leave the range of a double. */
typedef struct wide_norm {
  double fraction, exponent;
} wide_norm;

typedef struct worker {
  void *own; /* of the basis */
  double *lines[MOST_LEVELS * LINES_A_LEVEL];
  diagonalization circulant;
} worker;

typedef struct job {
  const time_cycle *cycle;
  const batch_basis *basis;
  int cycles, parts;
  worker *workers;
  wide_norm *norms; /* for each part: at the start, and after each cycle */
  atomic_bool failed;
} job;

static ptrdiff_t size_of(const job *j, int line) {
  return (ptrdiff_t)j->basis->rows * j->cycle->stages[line] * BATCH_WIDTH;
}

static double *point_of(const job *j, const worker *w, span where, ptrdiff_t index) {
  return w->lines[where.line] + (where.first + index * where.stride) * size_of(j, where.line);
}

static void run_cycle(const job *j, const worker *w) {
  for (const line_operation *own = j->cycle->operations; own < j->cycle->operations + j->cycle->cycle_end; ++own) {
    const ptrdiff_t size = size_of(j, own->target.line);
    const point_pairs points = {point_of(j, w, own->source, 0),
                                point_of(j, w, own->target, 0),
                                size_of(j, own->source.line) * own->source.stride,
                                size * own->target.stride,
                                own->count,
                                (int)size};
    if (own->what == CIRCULANT_SOLVE) {
      diagonalization_forward(&w->circulant, points.targets);
      j->basis->solve_frequencies(w->own, &w->circulant);
      diagonalization_back(&w->circulant, points.targets);
    } else {
      j->basis->run(w->own, own, points);
    }
  }
}

static double norm_of(const job *j, const worker *w) {
  double norm = 0;
  for (int k = 0; k < j->cycle->error_count; ++k) {
    norm = hypot(norm, j->basis->norm(w->own, point_of(j, w, j->cycle->errors, k)));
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
static void keep_in_range(const job *j, const worker *w, wide_norm *norm) {
  int exponent = 0;
  const double fraction = frexp(norm->fraction, &exponent);
  if (abs(exponent) > LARGEST_EXPONENT) {
    for (int k = 0; k < j->cycle->error_count; ++k) {
      double *u = point_of(j, w, j->cycle->errors, k);
      ON_LANES(add_multiple)(size_of(j, 0), NULL, exp2(-exponent), u, u);
    }
    *norm = (wide_norm){fraction, norm->exponent + exponent};
  }
}

static bool run_batch(const job *j, const worker *w, ptrdiff_t batch, wide_norm *norms) {
  const time_cycle *t = j->cycle;
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    memset(w->lines[line], 0, sizeof(double) * (size_t)(t->lengths[line] * size_of(j, line)));
  }
  if (!j->basis->go_to(w->own, batch, point_of(j, w, t->errors, 0), size_of(j, 0) / BATCH_WIDTH * t->errors.stride)) {
    return false;
  }
  wide_norm norm = {norm_of(j, w), 0};
  add_norm(norms, norm);
  for (int k = 1; k <= j->cycles && norm.fraction > 0 && isfinite(norm.fraction) && !team_is_stopped(); ++k) {
    run_cycle(j, w);
    norm.fraction = norm_of(j, w);
    if (isfinite(norm.fraction)) {
      keep_in_range(j, w, &norm);
      add_norm(&norms[k], norm);
    }
  }
  return isfinite(norm.fraction);
}

static void run_part(void *context, int64_t part, int thread) {
  job *j = context;
  for (ptrdiff_t batch = part; batch < j->basis->batch_count && !j->failed && !team_is_stopped(); batch += j->parts) {
    if (!run_batch(j, &j->workers[thread], batch, &j->norms[part * (j->cycles + 1)])) {
      j->failed = true;
    }
  }
  team_report((double)(part + 1) / j->parts);
}

bool batches_start(batch_measurement *m, const interval_solver *s, int cycles) {
  const hierarchy *l = &s->hierarchy;
  *m = (batch_measurement){s, .cycles = cycles};
  bool suits = !l->coarsens && !l->smooths;
  for (int level = 0; suits && level < l->level_count; ++level) {
    stepper *own = &m->steppers[level];
    stepper_start(own, &s->time_cycle, level);
    if (level == 0 && problem_algorithm(&s->problem) == ALGORITHM_PARADIAG) {
      diagonalization_start(&m->circulant, own, 1, &own->memory);
    }
    suits = !l->levels[level].explicit_part && !own->memory.failed &&
            stepper_assemble(own, &s->layout, &(report){""}) == SAMA_OK;
  }
  return suits;
}

void batches_finish(batch_measurement *m) {
  for (int level = 0; level < m->solver->hierarchy.level_count; ++level) {
    stepper_finish(&m->steppers[level]);
  }
  pool_free(&m->memory);
}

bool batches_fit(const batch_measurement *m, int rows, double bytes) {
  const time_cycle *t = &m->solver->time_cycle;
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    bytes += sizeof(sama_lanes) * (double)rows * t->stages[line] * t->lengths[line] * m->solver->most_threads;
  }
  return bytes < memory_available() / 4;
}

static void start_worker(batch_measurement *m, const job *j, worker *w) {
  w->own = j->basis->start_worker(j->basis->context, &m->memory);
  for (int line = 0; line < j->cycle->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    w->lines[line] = TAKE(&m->memory, double, j->cycle->lengths[line] * size_of(j, line));
  }
  w->circulant = m->circulant;
  if (!m->memory.failed && w->circulant.steppers) {
    diagonalization_prepare(&w->circulant, (int)size_of(j, LINE_RESIDUAL),
                            point_of(j, w, span_of_all(0, LINE_RESIDUAL), 0), &m->memory);
  }
}

static void write_history(const job *j, double *history) {
  for (ptrdiff_t k = j->cycles + 1; k < j->parts * (j->cycles + (ptrdiff_t)1); ++k) {
    add_norm(&j->norms[k % (j->cycles + 1)], j->norms[k]);
  }
  for (int k = 0; k < j->cycles; ++k) {
    const wide_norm *before = &j->norms[k];
    history[k] = before->fraction > 0 ? fraction_at(before[1], before->exponent) / before->fraction : 0;
  }
}

bool batches_measure(batch_measurement *m, const batch_basis *basis, double *history, report *notes) {
  const int parts = min_int(MOST_PARTS, basis->batch_count), threads = min_int(m->solver->most_threads, parts);
  job j = {&m->solver->time_cycle,
           basis,
           m->cycles,
           parts,
           TAKE(&m->memory, worker, threads),
           .norms = TAKE(&m->memory, wide_norm, parts * (m->cycles + 1.0))};
  for (int thread = 0; !m->memory.failed && thread < threads; ++thread) {
    start_worker(m, &j, &j.workers[thread]);
  }
  j.failed = m->memory.failed;
  if (!j.failed) {
    team_share(threads, parts, run_part, &j);
  }
  if (!j.failed) {
    write_history(&j, history);
    intervals_note(&m->solver->problem, m->cycles, history, notes);
  }
  for (int thread = 0; j.workers && thread < threads; ++thread) {
    diagonalization_finish(&j.workers[thread].circulant);
  }
  return !j.failed;
}
