/* A function of the frequency that is not negative, whose supremum is wanted. Infinity marks a singular point. */
#pragma once

#include <math.h>
#include <sama.h>
#include <stdbool.h>
#include <stddef.h>

enum { EXTRA = 3, COORDINATES = 4 };

typedef struct point {
  double at[COORDINATES]; /* theta, and a further coordinate if the objective has one */
} point;

static inline bool point_is_origin(const point *where) {
  return where->at[0] == 0 && where->at[1] == 0 && where->at[2] == 0;
}

/* From the origin, along the axis on which it is furthest. */
static inline double point_distance(const point *where) {
  return fmax(fabs(where->at[0]), fmax(fabs(where->at[1]), fabs(where->at[2])));
}

static inline point point_scaled(point where, double factor) {
  return (point){{where.at[0] * factor, where.at[1] * factor, where.at[2] * factor, where.at[EXTRA]}};
}

static inline point point_within(point where, int dim) {
  return (point){{where.at[0], dim > 1 ? where.at[1] : 0, dim > 2 ? where.at[2] : 0}};
}

/* Frequencies that differ in x alone. */
typedef struct frequency_row {
  const sama_lanes *x; /* exp(i theta / 2) */
  int batches;
  double y, z;
} frequency_row;

/* What one value costs, which sets how freely a search spends them. */
typedef enum cost { CHEAP, MODERATE, COSTLY } cost;

/* At most SAMA_LANES points. */
typedef void objective_function(void *work, const point *points, int count, double *values);

typedef struct precision {
  unsigned seed; /* or 0: it disturbs the inputs that are known only to their last bit */
  bool refined;  /* the last steps are precise too, such as the one to the eigenvalues */
} precision;

/* The same value by a plain route, in higher precision. */
typedef double precise_function(void *work, const point *where, precision how);

typedef struct objective {
  int dim;
  double reach[COORDINATES]; /* the box is |at[k]| <= reach[k]; 0 for a coordinate that is not in use */
  bool periodic;             /* in theta */
  double hole;               /* theta = 0 is left out, and its limit is taken at this distance; 0 if it is not */
  bool mirrored[3];          /* the sign of theta[axis] changes nothing */
  bool reversible;           /* nor does that of all coordinates together */
  bool halved[3];            /* so theta[axis] >= 0 is enough */
  bool ordered[3];           /* theta[axis] and theta[axis + 1] can be exchanged, so the first may be the smaller */
  cost cost;
  bool multiscale;  /* it may have several peaks on the way to the origin, each within a small factor in theta */
  bool in_lanes;    /* the quickest function takes no longer for SAMA_LANES points than for one */
  double tolerance; /* or 0: a looser one than a search would aim for */
  double enough;    /* or 0: a search may end at any value above this */
  int threads;
  char *works; /* one for each thread */
  size_t work_size;
  objective_function *decide;              /* the value that is reported */
  objective_function *estimate;            /* or NULL: nearly the same, and quicker */
  double roughness;                        /* or 0: a bound on its relative error that is above 1e-4 */
  precise_function *precise;               /* or NULL */
  double precise_work;                     /* the products that one of its values takes */
  double accuracy;                         /* or 0: the relative error that `decide` is allowed */
  int root;                                /* or 0: the value is this root of one that has simple poles */
  const struct determinants *determinants; /* or NULL: see valleys.h */
  /* Or NULL. A search keeps a value here that it has reached, and the estimate may be rough far below that. */
  double *leader;
  /* Or NULL. Clears a bit of doubts[batch] only if the value in that lane is below `limit`. */
  void (*screen)(void *work, const frequency_row *row, double limit, unsigned char *doubts);
  /* Or NULL. The same for all frequencies within `reach` of each, along x and y. */
  void (*screen_boxes)(void *work, const frequency_row *row, const double reach[2], double limit,
                       unsigned char *doubts);
} objective;

typedef enum growth { BOUNDED, SINGULAR, GROWS_AT_ORIGIN } growth;

typedef struct maximum {
  double value;
  point where;
  growth growth;
  double doubt; /* what rounding may have changed; NaN if the value was too costly to confirm */
} maximum;

static inline void *objective_work(const objective *goal, int thread) {
  return goal->works + goal->work_size * (size_t)thread;
}

/* The values at any number of points, on the objective's threads. */
void objective_values(const objective *goal, objective_function *function, const point *points, int count,
                      double *values);

double objective_value(const objective *goal, objective_function *function, point where);

static inline objective_function *objective_quickest(const objective *goal) {
  return goal->estimate ? goal->estimate : goal->decide;
}

static inline bool objective_has_enough(const objective *goal, double value) {
  return isinf(value) || (goal->enough > 0 && value > goal->enough);
}

static inline void objective_set_leader(const objective *goal, double value) {
  if (goal->leader) {
    *goal->leader = value;
  }
}

/* Point number `index` of a sequence that fills the box evenly. */
point objective_scattered(const objective *goal, int index);

/* Whether a point lies in the part of the box that symmetry leaves. */
bool objective_needs(const objective *goal, const point *where);
