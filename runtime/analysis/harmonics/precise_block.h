/* The harmonic block of a plain plan at one frequency, in double-double arithmetic. In time it is a power series in z,
 * found by time stepping. Row r * stages + k is stage k of row r, and entry (i, j) of coefficient m of a series of
 * `rows` rows is at (i * steps + m) * rows + j. */
#pragma once

#include "analysis/harmonics/origin.h"
#include "analysis/harmonics/precise_symbols.h"

/* The series a and b of K = a B + b A; each of their terms is a matrix over the stages. */
typedef struct precise_time {
  int stages, terms, steps;
  cdd *a, *b;
} precise_time;

/* Those of a rule, with its step made longer by a factor. */
precise_time precise_time_of(const time_rule *rule, double factor, unsigned seed, pool *memory);

typedef struct precise_block {
  const plan *plan;
  precise_time time;
  int rows;
  bool at_origin;           /* as in origin.h */
  cdd **values;             /* of each matrix: each component, and of that each term */
  symbol_null_space *nulls; /* at the origin: of each component of the finest system */
  pool *memory;
} precise_block;

/* False if memory runs out, as it shows in the pool for all that follows. */
bool precise_block_start(precise_block *b, const plan *p, const precise_frequency *at, precise_time time, pool *memory);

/* The series that a routine makes. */
cdd *precise_block_run(const precise_block *b, const routine *r);

/* The whole block to a power, divided by exp(*log_scale), which is infinite where that is singular or zero. */
cdd *precise_block_power(const precise_block *b, int exponent, double *log_scale);

/* out = (the whole block / unit)^times in, for vectors as in applied.h. NaN if memory runs out. */
void precise_block_apply(const precise_block *b, int times, double unit, const cdouble *in, cdouble *out);

/* The products that such a power takes. */
double precise_power_work(const plan *p, const time_rule *rule, int exponent);

/* The matrix of a component's recurrence in time, whose eigenvalues are the reciprocals of its poles. */
cdd *precise_companion(const precise_block *b, int matrix, int part, int *rows);

/* Inverts a part in place; at the origin, as origin.h does. */
void precise_invert_part(cdd *values, dense_part of, bool at_origin, pool *memory);
