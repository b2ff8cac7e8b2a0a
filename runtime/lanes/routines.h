/* The loops that run on vector lanes, as a table for the best instruction set that this processor has. */
#ifndef SAMA_LANES_ROUTINES_H
#define SAMA_LANES_ROUTINES_H

#include "base/numeric.h"

#include <sama.h>
#include <stdbool.h>

struct plan;
struct routine;
struct symbol_matrix;
struct block_work;
struct time_series;
struct line_inverse;
struct tap;

/* What a kernel's rank-one functions gave for some batches. */
typedef struct rank_one_values {
  int harmonics, kinds;
  double weight; /* of the correction */
  const sama_lanes *correction;
  const sama_lanes *const *sweeps; /* for each kind of sweep */
  const int (*counts)[2];          /* how often it runs before and after the correction */
} rank_one_values;

/* A square matrix in row order, with room for two more of its size. */
typedef struct lane_matrix {
  int rows;
  bool real;
  sama_lanes *values, *spare;
} lane_matrix;

typedef struct lane_routines {
  const char *name;

  /* assemble.c: the values of a plan's matrices at the given waves, and from them its block. */
  void (*evaluate_matrices)(const struct plan *p, const sama_waves *at, struct block_work *work);
  void (*run_routine)(const struct plan *p, const struct routine *r, struct block_work *work, sama_lanes *out);

  /* summation.c: the symbol of an operator, summed from its entries. */
  void (*sum_symbol)(const struct symbol_matrix *matrix, const sama_waves *at, sama_lanes *slots);

  /* rank_one.c. A set bit of `doubts[batch]` marks a lane whose spectral radius may reach `limit`.
   * A radius that rounding leaves in doubt is NaN. */
  void (*rank_one_block)(const rank_one_values *from, sama_lanes *block);
  void (*rank_one_screen)(const rank_one_values *from, int batches, double limit, unsigned char *doubts);
  void (*rank_one_radius)(const rank_one_values *from, double *radii);

  /* powers.c; these overwrite the matrix. The power is exp(log_scales) times what is left in its place. */
  unsigned (*power_screen)(const lane_matrix *matrix, double limit);
  void (*power_radius)(const lane_matrix *matrix, double *radii);
  void (*raise_to)(const lane_matrix *matrix, int exponent, double *log_scales);

  /* spectra.c: out[i] = sum over j of matrix[i][j] in[j], or its adjoint, at each of `length` frequencies. */
  void (*multiply_spectra)(int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in, cdouble *out);

  /* lines.c: the solver's work on time lines; see solver/series.h and solver/grid_operator.h. */
  void (*sum_taps)(const double *u, const struct tap *taps, int count, ptrdiff_t length, double *mass,
                   double *stiffness);
  void (*convolve)(const struct time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
                   const double *base, double weight, double *out);
  /* Then u += weight * x, unless u is NULL. */
  void (*solve_line)(const struct line_inverse *inverse, int steps, const double *right, double *x, double weight,
                     double *u);
} lane_routines;

/* clang-format off */
#define LANE_ROUTINES(X) \
  X(evaluate_matrices) X(run_routine) X(sum_symbol) X(rank_one_block) X(rank_one_screen) X(rank_one_radius) \
  X(power_screen) X(power_radius) X(raise_to) X(multiply_spectra) X(sum_taps) X(convolve) X(solve_line)
/* clang-format on */

/* The environment variable SAMA_ISA (avx2 or generic) asks for a lesser instruction set. */
const lane_routines *lanes(void);

#endif
