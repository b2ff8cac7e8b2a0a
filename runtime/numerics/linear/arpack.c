#include "numerics/linear/arpack.h"

#include "base/team.h"

#include <arpack.h>
#include <cblas.h>
#include <pthread.h>
#include <string.h>

/* A restart damps what lies near the Ritz values that it drops, so rivals of the extreme are wanted too. */
enum { WANTED = 12, RIVALS = 4, SMALL = 3 * ARPACK_BASIS * ARPACK_BASIS + 5 * ARPACK_BASIS, ZERO_START = -9 };

static const char *const NAMES[] = {"LM", "SM", "LR", "SR"};
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static void take_turn(void) { pthread_mutex_lock(&turn); }
static void end_turn(void) { pthread_mutex_unlock(&turn); }

__attribute__((constructor)) static void guard_forks(void) { pthread_atfork(take_turn, end_turn, end_turn); }

void arpack_work_start(arpack_work *work, int rows, pool *memory) {
  *work = (arpack_work){.rows = rows,
                        .vector = TAKE(memory, cdouble, rows),
                        .basis = TAKE(memory, cdouble, (size_t)rows * ARPACK_BASIS),
                        .products = TAKE(memory, cdouble, 3 * (size_t)rows),
                        .small = TAKE(memory, cdouble, SMALL)};
}

typedef struct call {
  extreme which;
  int wanted;
  double tolerance;
  a_int settings[11], places[14], info; /* ARPACK's iparam and ipntr */
  double reals[ARPACK_BASIS];
} call;

/* False if a product is not finite, on which LAPACK would print. */
static bool iterate(const arpack_work *work, call *c, linear_map *apply, void *context) {
  for (a_int task = 0;;) {
    znaupd_c(&task, "I", work->rows, NAMES[c->which], c->wanted, c->tolerance, work->vector, ARPACK_BASIS, work->basis,
             work->rows, c->settings, c->places, work->products, work->small, SMALL, c->reals, &c->info);
    if (task != 1 && task != -1) {
      return true;
    }
    cdouble *image = &work->products[c->places[1] - 1];
    apply(context, &work->products[c->places[0] - 1], image);
    if (!(cblas_dzasum(work->rows, image, 1) < 1e100) || team_is_stopped()) {
      return false;
    }
  }
}

static void keep_vector(const arpack_work *work, call *c) {
  a_int selected[ARPACK_BASIS] = {0};
  cdouble values[ARPACK_BASIS], scratch[2 * ARPACK_BASIS];
  zneupd_c(1, "A", selected, values, work->basis, work->rows, 0, scratch, "I", work->rows, NAMES[c->which], c->wanted,
           c->tolerance, work->vector, ARPACK_BASIS, work->basis, work->rows, c->settings, c->places, work->products,
           work->small, SMALL, c->reals, &c->info);
  int best = 0;
  for (int k = 1; c->info == 0 && k < c->settings[4]; ++k) {
    best = extreme_merit(c->which, values[k]) > extreme_merit(c->which, values[best]) ? k : best;
  }
  memcpy(work->vector, work->basis + (ptrdiff_t)best * work->rows, sizeof *values * (size_t)work->rows);
}

/* Its residual is also what a rival may still gain on it. */
static cdouble best_ritz_value(arpack_work *work, const call *c) {
  const cdouble *ritz = &work->small[c->places[5] - 1], *bounds = &work->small[c->places[7] - 1];
  int best = 0;
  double reach = -INFINITY;
  for (int k = 0; k < ARPACK_BASIS; ++k) {
    int rank = 0;
    for (int other = 0; other < ARPACK_BASIS; ++other) {
      rank += extreme_merit(c->which, ritz[other]) > extreme_merit(c->which, ritz[k]);
    }
    best = rank == 0 ? k : best;
    reach = rank < min_int(c->wanted, RIVALS) ? fmax(reach, extreme_merit(c->which, ritz[k]) + cabs(bounds[k])) : reach;
  }
  work->residual = (reach - extreme_merit(c->which, ritz[best])) / fmax(cabs(ritz[best]), 1e-8);
  return ritz[best];
}

/* Unfinished, ARPACK gives no vector. The first of its basis is its start, filtered towards the wanted ones. */
cdouble arpack_extreme(arpack_work *work, linear_map *apply, void *context, extreme which, double tolerance,
                       int products) {
  call c = {which, products > ARPACK_BASIS ? WANTED : 1, tolerance,
            .settings = {[0] = 1, [2] = max_int(1, products / (ARPACK_BASIS - WANTED) - 1), [3] = 1, [6] = 1},
            .info = 1};
  take_turn();
  const bool finite = iterate(work, &c, apply, context);
  cdouble value = finite && c.info == ZERO_START ? 0 : NAN;
  work->residual = 0;
  if (finite && c.info >= 0) {
    value = best_ritz_value(work, &c);
    if (c.settings[4] > 0) {
      keep_vector(work, &c);
    } else {
      memcpy(work->vector, work->basis, sizeof value * (size_t)work->rows);
    }
  }
  end_turn();
  return value;
}
