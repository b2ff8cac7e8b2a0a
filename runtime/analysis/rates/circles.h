/* T^k at the points of small circles in z, as the symbol of a damped circulant. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "numerics/linear/circulant.h"
#include "numerics/linear/loops.h"

enum { CIRCLES = 7 };

/* Concentric ones with the same number of points, the largest first. */
typedef struct circles {
  circulant matrix;
  double log_radii[CIRCLES];
  sama_lanes *times[CIRCLES]; /* a and b for each batch of points */
  int current;                /* that the matrix is set for */
  circle_matrices powers;     /* T^k */
  double *log_scales;         /* of each point */
  /* Half of the points do if W^H T W has real coefficients, for a diagonal unitary W: */
  const double *signs; /* W^2 at theta = 0; NULL if there is none */
  cdouble *turns;      /* W at the frequency */
} circles;

/* Running out of memory shows in the pool. Finish them in any case. */
void circles_start(circles *c, int rows, const time_rule *rule, int least_points, pool *memory);
void circles_finish(circles *c);

/* Looks for W, which a real method has if it looks the same from both sides. */
bool circles_find_signs(circles *c, evaluator_work *work, double *signs);

/* Sets the matrix to T^k at a frequency. Returns the logarithm of a factor that it lacks. */
double circles_raise(circles *c, evaluator_work *work, const point *where, int circle);

/* circulant_mean_norm of the matrix. */
double circles_mean_norm(circles *c);

/* The relative rounding error of T there. */
double circles_rounding(const circles *c, evaluator_work *work);
