/* The same as lines.h on the precise symbols, one point at a time. */
#pragma once

#include "analysis/in_time/symbols.h"
#include "numerics/precise/dense.h"

typedef struct precise_lines {
  const time_cycle *time_cycle;
  const symbols *symbols;
  bool endless; /* these three are as in lines.h */
  cdd z, *closing;
  bool refined; /* as in a precision */
  cdd *lines[MOST_LEVELS * LINES_A_LEVEL], *spare;
  pool *memory;
} precise_lines;

/* Running out of memory shows in the pool. */
void precise_lines_start(precise_lines *p, const time_cycle *t, const symbols *own, bool endless, pool *memory);

void precise_lines_set_z(precise_lines *p, cdd z);

/* Only what goes in and what comes out is rounded. */
void precise_lines_apply(precise_lines *p, bool adjoint, const cdouble *in, cdouble *out);

/* The spectral radius of the whole matrix, of which nothing is rounded before it is nearly triangular. */
double precise_lines_radius(precise_lines *p);

/* A power of the whole matrix, column after column. Returns the logarithm of the factor that it was divided by. */
double precise_lines_power(precise_lines *p, int exponent, cdouble *out);
