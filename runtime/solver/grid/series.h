/* The time scheme as the solver uses it. A time line holds an unknown's values by step, and by stage within a step. */
#pragma once

#include "base/pool.h"
#include "method/schemes/scheme.h"

typedef struct time_series {
  int steps, stages, terms;
  double *a, *b; /* the matrices of each term */
} time_series;

static inline int series_line(const time_series *series) { return series->steps * series->stages; }

/* Running out of memory shows in the pool, here and below. */
time_series series_of_rule(const time_rule *rule, pool *memory);

/* Constants a and b, on the time lines of a rule. */
time_series series_constant(const time_rule *rule, double a, double b, pool *memory);

/* What solves (a mass + b stiffness) x = right on a time line of one stage, a vector of steps at a time. */
typedef struct line_inverse {
  int terms;
  double response[2 * SAMA_LANES]; /* SAMA_LANES zeros, then x for a unit right side in the first step */
  double (*carries)[SAMA_LANES];   /* x for a unit value k + 1 steps before the first */
} line_inverse;

line_inverse series_inverse(const time_series *series, double mass, double stiffness, pool *memory);

/* The inverse of a_0 mass + b_0 stiffness, over the stages. */
void series_invert_first_term(const time_series *series, double mass, double stiffness,
                              double inverse[MOST_STAGES][MOST_STAGES]);

/* Solves as a line_inverse does, step by step, for any number of stages. `right` is overwritten. */
void series_solve(const time_series *series, double mass, double stiffness, double *right, double *x);

/* out = the terms from `first_term` on of a * mass + b * stiffness, at one step; either line may be NULL. */
void series_at_step(const time_series *series, int first_term, int step, const double *mass, const double *stiffness,
                    double *out);
