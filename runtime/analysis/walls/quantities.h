/* The quantities where some axes are exact. */
#pragma once

#include "analysis/quantities.h"
#include "analysis/walls/space.h"

/* Refuses what has no meaning between walls, or no room. */
sama_status walled_admits(const method *m, const quantity *wanted, report *trouble);

/* The size of the slowest error in each slice across the exact axes. */
typedef struct error_profile {
  pool *memory;
  int counts[3];             /* 0 along an open axis */
  double *places[3];         /* in the unit domain */
  double *sizes[3];          /* root mean squares, with 1 as the largest */
  double side_shares[SIDES]; /* of the eigenvalue that is made next to each wall */
  double origin[3];          /* the unknown that makes most of it */
  bool lies_at_wall;         /* those are far more than the domain has there */
} error_profile;

/* Any quantity but a count. Unless it is NULL, `profile` receives that of a spectral radius. */
sama_status walled_value(const method *m, walled_maker *make, const quantity *wanted, maximum *result,
                         error_profile *profile, report *notes);

/* As their namesakes in quantities.h. A frequency has three components, and those along walls do not count. */
sama_status walled_map(const method *m, walled_maker *make, const quantity *wanted, frequency_map *map,
                       report *trouble);
int walled_block_rows(const method *m, walled_maker *make);
sama_status walled_blocks(const method *m, walled_maker *make, const double *theta, int count, cdouble *blocks,
                          report *trouble);
sama_status walled_eigenvalues(const method *m, walled_maker *make, precision how, cdouble *values, report *trouble);
sama_status walled_spectrum(const method *m, walled_maker *make, int room, cdouble *values, int *count,
                            report *trouble);
