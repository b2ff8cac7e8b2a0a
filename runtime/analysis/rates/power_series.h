/* The first M coefficients of T(z)^k at one frequency, by Cauchy's formula on a circle |z| = r.
 *
 * Powers are taken point by point, so they keep their relative accuracy however small they get. The radius
 * is searched for: a large one lets late coefficients alias onto early ones, and a small one
 * magnifies rounding by r^-M. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "numerics/linear/fft.h"

typedef struct power_series {
  int rows; /* of the block, times the stages */
  int steps;
  int length;       /* points on the circle */
  ptrdiff_t stride; /* between the entries' series */
  fftw_plan transform;
  double log_radius; /* that `pairs` and `weights` are for */
  char *pairs;       /* the time_pairs at each point */
  size_t pair_size;
  double *weights;
  cdouble *samples; /* on the circle */
  cdouble *line;
  double *log_scales;
  /* The result: coefficient m of entry e is exp(log_scale) * weights[m] * samples[e * stride + m], up to a phase
   * that changes no norm. */
  double log_scale;
  double error; /* relative to the largest coefficient */
} power_series;

/* The memory that power_series_start takes. */
double power_series_bytes(int rows, int steps);

/* Running out of memory shows in the pool. Finish it in any case. */
void power_series_start(power_series *s, int rows, int stages, int steps, pool *memory);
void power_series_finish(power_series *s);

/* At the frequency in all lanes of work->at, where T has no pole in |z| < exp(log_reach) <= 1.
 * False if it is singular at z = 0. */
bool power_series_find(power_series *s, evaluator_work *work, int exponent, double tolerance, double log_reach);

/* Takes that phase out of the result. */
void power_series_unturn(power_series *s);
