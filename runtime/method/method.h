/* A problem with everything settled: the time rule, and the weights of each level and sweep. */
#pragma once

#include "base/pool.h"
#include "method/cycle.h"

typedef struct sweep {
  const sama_smoother *smoother;
  double omega;
  const double *c; /* sweeps that are alike share it */
} sweep;

static inline bool sweeps_match(const sweep *a, const sweep *b) {
  return a->smoother == b->smoother && a->omega == b->omega;
}

typedef struct method_level {
  const sama_level *shape;
  sama_inputs inputs;
  const double *c;
  int sweep_counts[2]; /* before and after the correction */
  sweep *sweeps;       /* in that order */
  double correction;   /* the weight of what it gets from the next level */
  double interval[2];  /* of a Chebyshev smoother, once that is weighed; else NaN */
} method_level;

/* The frequencies that an analysis looks at. */
typedef struct frequency_set {
  enum { ALL_FREQUENCIES, SAMPLED_FREQUENCIES, GRID_FREQUENCIES, ONE_FREQUENCY } kind;
  int counts[3]; /* samples, or cells of the periodic grid */
  bool vertex;
  double theta[3];
} frequency_set;

frequency_set problem_frequencies(const sama_problem *problem);

typedef struct method {
  const sama_problem *problem;
  const sama_kernel *kernel;
  time_rule time;
  int level_count;
  method_level levels[MOST_LEVELS];
  cycle_shape cycle;
  frequency_set frequencies;
  int period[3];              /* or 0: the cells of its grid that a plan of symbols must span */
  int smoothing_sweeps;       /* or 0: those that a smoothing factor takes, if not as few as it can */
  int most_cycles;            /* or 0: past so many, a count is of no interest */
  const double *likely_worst; /* or NULL: the frequency that needed the most cycles with a similar method */
  double enough;              /* or 0: above so large a rho, a lower bound on it will do */
  double typical_slack;       /* or 0: how many times less accurate than usual a typical rate may be */
  double known_cycles;        /* or 0: the count, if it has been found */
  struct maximum *known_rho;  /* or NULL: where rho is kept once it is found; its value is NaN before */
  struct iteration_history *known_history; /* or NULL: receives that of typical_count */
  double *known_place;                     /* or NULL: receives the three coordinates at which weights were frozen */
  struct error_profile *known_profile;     /* or NULL: receives that of the slowest error between walls */
  int threads;
  int blas_token; /* not 0 once it is settled */
  pool memory;
} method;

/* Settles a problem on `level_count` grids. Free the method also after a failure. */
typedef sama_status method_maker(method *m, const sama_problem *problem, int level_count, report *trouble);

/* This one leaves out the weights of Chebyshev sweeps, which take an analysis: see analysis/chebyshev_interval.h. */
method_maker method_settle;

/* This one takes the weights of its sweeps from a model that has at least as many grids. */
sama_status method_settle_like(method *m, const sama_problem *problem, int level_count, const method *model,
                               report *trouble);

void method_free(method *m);

/* The message for a weight that is not finite on a level; `place` is ignored unless the weights vary. */
sama_status method_refuse_weight(const method *m, int level, const double place[3], report *trouble);

static inline double method_lambda(const method *m) {
  return m->time.scale / (m->levels[0].inputs.h * m->levels[0].inputs.h);
}

/* The levels that are smoothed: all but the coarsest of several. */
static inline int method_smoothed(const method *m) { return max_int(1, m->level_count - 1); }

/* The operator that is solved. It is the finest system, unless the levels are those of a preconditioner. */
static inline const sama_operator *method_operator(const method *m) {
  return kernel_solved(m->kernel) ? m->kernel->solved : m->levels[0].shape->system;
}

static inline int level_sweeps(const method_level *level) { return level->sweep_counts[0] + level->sweep_counts[1]; }

/* Those of the finest grid. */
static inline int method_sweeps(const method *m) { return level_sweeps(m->levels); }

/* Gives sweep `index` of a level another weight; `index` may be level_sweeps(), a spare that no cycle runs. */
sama_status method_weigh(method *m, int level, int index, const sama_smoother *smoother, double omega, report *trouble);

/* The work of one cycle in products with K, if coarser grids go on as the first does. */
double method_work(const method *m);

/* That of one cycle on the method's own levels, where the coarsest solve counts as a product. */
double method_cycle_work(const method *m);

/* Whether the cycle is self-adjoint in the inner product of K at z = 0; if not, `why` says so. */
bool method_is_self_adjoint(const method *m, report *why);
