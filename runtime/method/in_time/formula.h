/* What an algorithm does to one point in time, as small matrices over the stages. With M_p the identity, the mass, the
 * stiffness and the explicit part in space, stage values y solve
 *
 *     sum_p (S_p x M_p) y = sum_p (R_p x M_p) x,
 *
 * and the result is a plain combination of y and x. A scheme or an algorithm states this once, and harmonics, walled
 * cells and grids each evaluate it. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

typedef enum formula_part { BY_IDENTITY, BY_MASS, BY_STIFFNESS, BY_EXPLICIT, FORMULA_PARTS } formula_part;

/* Where the time step stands. It is kept out of the weights, so that the precise route can recover them. */
typedef enum formula_scaling { STIFFNESS_TIMES_STEP, MASS_OVER_STEP, UNSCALED } formula_scaling;

typedef struct point_formula {
  int stages, inputs, outputs;
  formula_scaling scaling;
  bool exponential; /* it is exp(-tau B^-1 A) instead, with one stage for its length */
  unsigned parts;   /* a bit for each that has a weight */
  double *lengths;  /* of each stage's step, in steps of the finest level */
  double *times;    /* of the inputs within a step, where those are values of a source */
  double *weights;  /* [S_p R_p] for each part, in row order. S is the identity, or has none of that part */
  double *result;   /* a row for each output, over the stages and then the inputs */
} point_formula;

static inline int formula_width(const point_formula *f) { return f->stages + f->inputs; }

static inline bool formula_has(const point_formula *f, int part) { return f->parts >> (unsigned)part & 1U; }

static inline const double *formula_row(const point_formula *f, int part, int row) {
  return f->weights + (ptrdiff_t)(part * f->stages + row) * formula_width(f);
}

static inline bool formula_solves(const point_formula *f) { return f->stages > 0 && *f->weights == 0; }

/* All zero. Running out of memory shows in the pool, and the functions below then do nothing. */
point_formula formula_take(int stages, int inputs, int outputs, double length, pool *memory);

/* These add to an entry of S, of R, and of the result, whose columns are the stages and then the inputs. */
void formula_add_left(point_formula *f, formula_part part, int row, int stage, double weight);
void formula_add_right(point_formula *f, formula_part part, int row, int input, double weight);
void formula_add_result(point_formula *f, int output, int column, double weight);

/* One whose result is its stages. Unless it `solves`, its S is the identity. */
point_formula formula_of_stages(int stages, int inputs, double length, bool solves, pool *memory);

/* The identity on so many stages. */
point_formula formula_identity(int stages, pool *memory);

/* What a part of a row is multiplied by, where the finest step is tau. */
double formula_scale(const point_formula *f, int part, int row, double tau);

/* A copy with those factors in its weights. */
point_formula formula_scaled(const point_formula *f, double tau, pool *memory);

/* (u, v) -> (first v, second first v), for two formulas of one value. */
point_formula formula_twice(const point_formula *first, const point_formula *second, pool *memory);

/* The next three are for a step Phi whose result has only stages in it. Then (I - z Phi)^-1 f is f + z times the result
 * of the stages that solve a closed system, with the right side R f. This gives an entry of that system. */
cdouble formula_closed(const point_formula *step, cdouble z, int part, int row, int stage);

/* x -> R x */
point_formula formula_right_side(const point_formula *step, pool *memory);

/* (I - z Phi)^-1 for a step of one value, on the real and the imaginary part. */
point_formula formula_resolvent(const point_formula *step, cdouble z, pool *memory);

/* Adds a complex entry to S, as the two rows and columns from 2 `row` and 2 `stage` on. */
void formula_add_complex(point_formula *f, formula_part part, int row, int stage, cdouble weight);
