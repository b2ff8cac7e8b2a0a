#include "solver/in_time/by_modes.h"

#include "numerics/linear/dense.h"
#include "numerics/linear/loops.h"
#include "solver/exact/mode_blocks.h"
#include "solver/grid/boundary.h"
#include "solver/in_time/batches.h"
#include "solver/in_time/mode_stepper.h"

#include <string.h>

enum { MOST_POINTS = 1024 /* along an axis, whose eigenvectors are dense */ };

typedef struct mode_basis {
  const batch_measurement *measurement;
  const time_cycle *cycle;
  mode_blocks blocks;
  int rows, stages; /* of a block, and of an error */
  double largest_stiffness;
  const double *start; /* by mode, then by point in time */
} mode_basis;

typedef struct worker {
  const mode_basis *basis;
  mode_batch batch;
  mode_stepper levels[MOST_LEVELS];
  block_row *rows;
  double *triangle, *point; /* the R of each block, and room for its product */
  cdouble *resolvents;      /* for each frequency of ParaDiag */
} worker;

static void *start_worker(void *context, pool *memory) {
  const mode_basis *b = context;
  const batch_measurement *m = b->measurement;
  const ptrdiff_t size = (ptrdiff_t)b->rows * BATCH_WIDTH;
  worker *w = TAKE(memory, worker, 1);
  if (w) {
    *w = (worker){b,
                  {b->rows, b->blocks.modes->mass, b->largest_stiffness, TAKE(memory, double, size)},
                  .rows = TAKE(memory, block_row, b->rows),
                  TAKE(memory, double, size *(b->rows + 1) / 2),
                  TAKE(memory, double, size * b->stages),
                  TAKE(memory, cdouble, size * (m->circulant.steps / 2 + 1))};
  }
  for (int level = 0; w && level < b->cycle->hierarchy->level_count; ++level) {
    mode_stepper_start(&w->levels[level], &m->steppers[level], &w->batch, memory);
  }
  return w;
}

/* An idle lane repeats the last block, without an error. */
static void fill_lane(const worker *w, int block, int lane, double *errors, ptrdiff_t apart) {
  const mode_basis *b = w->basis;
  const int blocks = volume(b->blocks.counts), count = b->cycle->error_count;
  mode_blocks_describe(&b->blocks, min_int(block, blocks - 1), w->rows, w->triangle + lane, BATCH_WIDTH);
  for (ptrdiff_t row = 0; row < b->rows; ++row) {
    w->batch.stiffness[row * BATCH_WIDTH + lane] = w->batch.mass * w->rows[row].eigenvalue;
    for (ptrdiff_t k = 0; block < blocks && w->rows[row].mode >= 0 && k < count; ++k) {
      const double *start = b->start + (w->rows[row].mode * count + k) * b->stages;
      for (ptrdiff_t stage = 0; stage < b->stages; ++stage) {
        errors[(k * apart + row * b->stages + stage) * BATCH_WIDTH + lane] = start[stage];
      }
    }
  }
}

/* A frequency is a point of two stages, on which its formula acts as a complex number. */
static void find_resolvents(const worker *w, const diagonalization *d) {
  cdouble *next = w->resolvents;
  for (int k = 0; k <= d->steps / 2; ++k) {
    const double *parts = mode_stepper_column(w->levels, &d->frequencies[k], 0);
    for (int row = 0; row < w->batch.rows; ++row, parts += 2 * (ptrdiff_t)BATCH_WIDTH) {
      for (int lane = 0; lane < BATCH_WIDTH; ++lane) {
        *next++ = CMPLX(parts[lane], parts[BATCH_WIDTH + lane]);
      }
    }
  }
}

static bool go_to(void *context, ptrdiff_t batch, double *errors, ptrdiff_t apart) {
  const worker *w = context;
  const diagonalization *circulant = &w->basis->measurement->circulant;
  for (int lane = 0; lane < BATCH_WIDTH; ++lane) {
    fill_lane(w, (int)batch * BATCH_WIDTH + lane, lane, errors, apart);
  }
  bool regular = true;
  for (int level = 0; regular && level < w->basis->cycle->hierarchy->level_count; ++level) {
    regular = mode_stepper_renew(&w->levels[level]);
  }
  if (regular && circulant->steppers) {
    find_resolvents(w, circulant);
  }
  return regular;
}

static void run(void *context, const line_operation *own, point_pairs points) {
  mode_stepper_run(&((const worker *)context)->levels[own->level], own, points);
}

static void solve_frequencies(void *context, const diagonalization *d) {
  ON_LANES(multiply_spectra)
  (1, d->size * (d->steps / 2 + 1), ((const worker *)context)->resolvents, false, d->waves, d->waves);
}

static double norm(void *context, double *point) {
  const worker *w = context;
  const mode_basis *b = w->basis;
  ON_LANES(multiply_mode_triangle)(b->rows, b->stages, w->triangle, point, w->point);
  return vector_length((ptrdiff_t)b->rows * b->stages * BATCH_WIDTH, w->point);
}

static bool have_same_taps(const tap_row *a, const tap_row *b) {
  bool same = a->count == b->count;
  for (int k = 0; same && k < a->count; ++k) {
    const tap *x = &a->taps[k], *y = &b->taps[k];
    same = x->distance == y->distance && x->mass == y->mass && x->stiffness == y->stiffness;
  }
  return same;
}

static bool have_same_rows(const grid_operator *a, const grid_operator *b) {
  bool same = a->row_count == b->row_count && memcmp(a->cells, b->cells, sizeof a->cells) == 0 &&
              memcmp(a->classes, b->classes, sizeof a->classes) == 0 && a->kept_rows && b->kept_rows;
  for (ptrdiff_t k = 0; same && k < boundary_class_count(a) * a->row_count; ++k) {
    same = have_same_taps(&a->kept_rows[k], &b->kept_rows[k]);
  }
  return same;
}

/* NULL unless all levels have the rows of the finest. */
static const separation *shared_separation(batch_measurement *m) {
  const grid_operator *g = &m->steppers->operators->g;
  const int points = separation_degree(g) * max_int(g->cells[0], max_int(g->cells[1], g->cells[2]));
  bool suits = g->domain->dim > 1 && points > 0 && points <= MOST_POINTS;
  for (int level = 0; suits && level < m->solver->hierarchy.level_count; ++level) {
    suits =
        mode_stepper_suits(&m->steppers[level]) && (level == 0 || have_same_rows(g, &m->steppers[level].operators->g));
  }
  pool scratch = {0};
  const sparse_rows rows = suits ? sparse_rows_of(g, &scratch) : (sparse_rows){0};
  const separation *modes = suits && !scratch.failed ? separation_of(g, &rows, &m->memory) : NULL;
  pool_free(&scratch);
  return modes;
}

static void draw_start(mode_basis *b, pool *memory) {
  const grid_operator *g = &b->measurement->steppers->operators->g;
  const ptrdiff_t points = volume(b->blocks.points), count = b->cycle->error_count, values = count * b->stages;
  const ptrdiff_t unknowns = cell_count(g->cells) * g->row_count;
  double *x = TAKE(memory, double, points *values), *room = TAKE(memory, double, points *values);
  for (ptrdiff_t point = 0; !memory->failed && point < points; ++point) {
    for (ptrdiff_t k = 0; k < count; ++k) {
      intervals_draw(b->measurement->solver, (k * unknowns + b->blocks.modes->unknowns[point]) * b->stages, b->stages,
                     x + point * values + k * b->stages);
    }
  }
  b->start = memory->failed ? NULL : mode_blocks_transform(&b->blocks, values, x, room);
}

static bool start(mode_basis *b, batch_measurement *m) {
  const int dim = m->steppers->operators->domain.dim;
  const separation *modes = shared_separation(m);
  *b = (mode_basis){m, &m->solver->time_cycle, .stages = *m->solver->time_cycle.stages};
  if (!modes || !mode_blocks_find(&b->blocks, modes, dim, &m->memory)) {
    return false;
  }
  b->rows = volume(b->blocks.sizes);
  for (int axis = 0; axis < dim && axis < 3; ++axis) {
    const separated_axis *a = &modes->axes[axis];
    b->largest_stiffness += fabs(modes->mass) * fmax(fabs(a->eigenvalues[0]), fabs(a->eigenvalues[a->points - 1]));
  }
  if (batches_fit(m, b->rows, 0)) {
    draw_start(b, &m->memory);
  }
  return b->start;
}

bool intervals_measure_by_modes(const interval_solver *s, int count, double *history, report *notes) {
  batch_measurement m;
  mode_basis b;
  const bool done =
      batches_start(&m, s, count) && start(&b, &m) &&
      batches_measure(&m,
                      &(batch_basis){&b, b.rows, (volume(b.blocks.counts) + BATCH_WIDTH - 1) / BATCH_WIDTH,
                                     start_worker, go_to, run, solve_frequencies, norm},
                      history, notes);
  batches_finish(&m);
  return done;
}
