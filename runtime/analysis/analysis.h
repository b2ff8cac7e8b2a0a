/* The quantities that users ask for. */
#ifndef SAMA_ANALYSIS_ANALYSIS_H
#define SAMA_ANALYSIS_ANALYSIS_H

#include "analysis/study.h"

typedef enum quantity_kind { MU, RHO, RHO_LONG, RATE, CYCLES, ELLIPTICITY, CONDITION } quantity_kind;

typedef struct quantity {
  quantity_kind kind;
  int exponent; /* of a rate */
  char name[16];
} quantity;

sama_status quantity_read(const char *text, quantity *result, report *trouble);

/* Settles a problem on `level_count` grids, with the weights of its Chebyshev sweeps. Free the method in any case. */
sama_status analysis_method(method *m, const sama_problem *problem, int level_count, report *trouble);

/* The grids that the analysis of a problem has. */
int analysis_levels(const sama_problem *problem);

/* Refuses a quantity that has no meaning for a method, with the reason. */
sama_status analysis_admits(const method *m, const quantity *wanted, report *trouble);

/* `flags` are those of a study, and 0 for the fast path. After a success `notes` may hold caveats. */
sama_status analysis_find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The part of the frequency box that a picture shows. */
typedef struct frequency_map {
  int count;       /* midpoints along x, and along y if there is one */
  double z;        /* of the slice, in 3D */
  double reach[3]; /* filled in */
  double *values;  /* count^2 of them, or count in 1D; x runs fastest */
} frequency_map;

/* mu, rho or a rate at each point of a map; for any other quantity, rho. */
sama_status analysis_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble);

/* The eigenvalues of the cycle at up to `room` / rows frequencies that fill the box evenly. */
sama_status analysis_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble);

#endif
