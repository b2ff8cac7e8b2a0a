/* Preconditioned iterations for A x = b, from x = 0. They see the operators only as products. */
#pragma once

#include "base/pool.h"

/* In the order of the options' words. */
typedef enum krylov_kind { KRYLOV_NONE /* x += B (b - A x) */, KRYLOV_CG, KRYLOV_MINRES, KRYLOV_GMRES } krylov_kind;
typedef enum norm_kind { NORM_ERROR, NORM_RESIDUAL, NORM_ENERGY } norm_kind;

/* The two vectors differ, and each is from vector_take or lies within one that is. */
typedef void vector_map(void *context, const double *in, double *out);

typedef struct linear_system {
  int size;        /* of a vector, in doubles */
  bool is_complex; /* the doubles are pairs, and GMRES combines vectors with complex numbers */
  vector_map *apply, *precondition;
  void *context;
} linear_system;

typedef enum krylov_outcome {
  KRYLOV_CONVERGED,
  KRYLOV_UNFINISHED,
  KRYLOV_DIVERGED,
  KRYLOV_STALLED, /* rounding keeps the norm above the tolerance */
  KRYLOV_BROKE_DOWN,
  KRYLOV_INDEFINITE_SYSTEM,
  KRYLOV_INDEFINITE_PRECONDITIONER
} krylov_outcome;

typedef struct krylov_run {
  /* Given: */
  krylov_kind kind;
  norm_kind norm;
  int restart; /* of GMRES, or 0 */
  int most;    /* iterations */
  double tolerance;
  const double *b;
  const double *solution; /* it may be NULL for the residual's norm */
  double *x;              /* zeros; NULL with KRYLOV_NONE runs on the error, which no rounding of x then hides */
  double *factors;        /* receives that by which each iteration changes the norm */
  /* Found: */
  krylov_outcome outcome;
  int count;
  double log_norm; /* relative to the start */
} krylov_run;

/* The vectors that a run takes, beside those that it is given. */
int krylov_vectors(const krylov_run *run, double size);

/* False if memory ran out. GMRES has the preconditioner on the right. */
bool krylov_solve(const linear_system *s, krylov_run *run);

/* The real part of the inner product. */
double krylov_dot(const linear_system *s, const double *x, const double *y);
