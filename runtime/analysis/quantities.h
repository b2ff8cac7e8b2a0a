/* The quantities that users ask for. */
#pragma once

#include "analysis/chebyshev_interval.h"
#include "analysis/evaluation/evaluator.h"

typedef enum quantity_kind {
  MU,
  RHO,
  RHO_LONG,
  RATE,
  TYPICAL,
  CYCLES,
  SPEEDUP,
  ELLIPTICITY,
  CONDITION,
  EIG_MIN,
  EIG_MAX,
  KAPPA,
  TYPICAL_COUNT,
  TYPICAL_WORK,
  HISTORY,
  EIGENVALUES
} quantity_kind;

typedef struct quantity {
  quantity_kind kind;
  int exponent; /* of a rate, or of mu; else 0 */
  char name[24];
} quantity;

static inline bool quantity_is_factor(const quantity *q) { return q->kind <= TYPICAL; }
static inline bool quantity_is_spectral(const quantity *q) { return q->kind >= EIG_MIN && q->kind <= KAPPA; }
static inline bool quantity_is_count(const quantity *q) { return q->kind == TYPICAL_COUNT || q->kind == TYPICAL_WORK; }
static inline bool quantity_is_list(const quantity *q) { return q->kind >= HISTORY; }

sama_status quantity_read(const char *text, quantity *result, report *trouble);

/* Whether a history is that of typical_count, which has no worst case. */
bool analysis_iterates_history(const sama_problem *problem, int level_count);

sama_status quantity_admits_frequencies(const method *m, const quantity *wanted, report *trouble);

/* Refuses a quantity that has no meaning for a method, with the reason. */
sama_status quantity_admits_method(const method *m, const quantity *wanted, report *trouble);

/* mu_K takes the sweeps of mu K times over, before the one filter. `sweeps` is room for those. */
method quantity_smoothing_method(const method *m, int repeats, sweep sweeps[2 * MOST_SWEEPS]);

/* Refuses that, and a quantity that is past a limit of the harmonics. */
sama_status analysis_admits(const method *m, const quantity *wanted, report *trouble);

/* `flags` are those of an evaluator, and 0 for the fast path. After a success `notes` may hold caveats. */
sama_status analysis_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The error operator of the first step at frequencies with three components each; its rows go by stage first. */
sama_status analysis_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble);

/* Its eigenvalues at the method's one frequency, by the precise route. */
sama_status analysis_precise_eigenvalues(const method *m, precision how, cdouble *values, report *trouble);

/* The high frequency that the smoother damps least, and mu. */
sama_status analysis_roughest(const method *m, maximum *result, report *trouble);

/* The part of the frequency box that a picture shows. */
typedef struct frequency_map {
  int count;       /* midpoints along x, and along y if there is one */
  double z;        /* of the slice, in 3D */
  double reach[3]; /* filled in */
  double *values;  /* count^2 of them, or count in 1D; x runs fastest */
} frequency_map;

/* The points of a map of an objective, and its values there. */
sama_status map_fill(const objective *goal, frequency_map *map, report *trouble);

/* mu, rho or a rate at each point of a map; for any other quantity, rho. Without a quantity, the spectral radius of the
 * smoother's symbol. */
sama_status analysis_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble);

/* The eigenvalues of the cycle at up to `room` / rows frequencies that fill the box evenly. For a deep
 * cycle they are Ritz values. */
sama_status analysis_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble);
