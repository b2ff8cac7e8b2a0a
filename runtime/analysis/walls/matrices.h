/* The matrices of a plan on a Bloch cell. */
#pragma once

#include "analysis/harmonics/applied.h"
#include "analysis/walls/sparse.h"

/* What all threads share. A singular system has a second pattern, for theta = 0. */
typedef struct plan_patterns {
  plan plan;
  sparse_pattern (*patterns)[2];
} plan_patterns;

/* The plan's levels start at `first_level` of the assembly. Free the plan in any case. */
sama_status patterns_make(plan_patterns *p, assembly *a, plan_kind kind, int first_level, unsigned flags, int stages,
                          report *trouble);

typedef struct plan_matrices {
  const plan_patterns *shared;
  sparse_values (*values)[2];
  bool at_origin;
  applied_work applied;
} plan_matrices;

/* It may not move. Finish it in any case. */
sama_status matrices_start(plan_matrices *m, const plan_patterns *shared, int steps, int terms, pool *memory,
                           report *trouble);
void matrices_finish(plan_matrices *m);

/* a and b have a matrix over the stages for each term. False if one that is solved with is singular. */
bool matrices_aim(plan_matrices *m, const double phases[3], bool at_origin, const cdouble *a, const cdouble *b,
                  unsigned seed);

/* Orders a matrix for elimination, and refuses factors that would not fit. */
sama_status matrices_admit_factors(sparse_values *s, report *trouble);
