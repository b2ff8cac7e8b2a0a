/* The rate at one frequency to five digits, for a search: from a quarter of the points that the power series takes,
 * and without its coefficients. */
#ifndef SAMA_ANALYSIS_QUICK_RATE_H
#define SAMA_ANALYSIS_QUICK_RATE_H

#include "eigen/circulant.h"
#include "studies/study.h"

enum { CIRCLES = 7 };

/* The circles with one number of points. */
typedef struct circle_family {
  circulant matrix;
  double log_radii[CIRCLES];
  sama_lanes *times[CIRCLES]; /* a and b for each batch of points */
  int circle;                 /* that the matrix is set for */
  sama_lanes *powers;         /* T^k for each batch */
} circle_family;

typedef struct quick_rate {
  circle_family families[2]; /* of M points, and of 2 M for blocks that rounding has blurred */
  double *log_scales;        /* of each point */
  int first_circle;          /* to try */
  int last_circle;           /* that the last rate needed */
} quick_rate;

/* It takes one stage, and few enough steps for Lanczos to do without a start from the unit circle. */
bool quick_rate_suits(const time_rule *rule);

/* Running out of memory shows in the pool. Finish it in any case. */
void quick_rate_start(quick_rate *q, int rows, const time_rule *rule, pool *memory);
void quick_rate_finish(quick_rate *q);

/* At the frequency in all lanes of work->at, where T has no pole in the unit disc. The norm of T^k is right to a
 * relative `tolerance`, or less where the rate is far below `leader`. NaN if no circle gives that. */
double quick_rate_find(quick_rate *q, study_work *work, double tolerance, double leader);

#endif
