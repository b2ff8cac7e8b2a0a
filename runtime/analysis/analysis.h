/* The quantities that users ask for. */
#ifndef SAMA_ANALYSIS_ANALYSIS_H
#define SAMA_ANALYSIS_ANALYSIS_H

#include "analysis/study.h"

typedef enum quantity_kind {
  MU,
  RHO,
  RHO_LONG,
  RATE,
  TYPICAL,
  CYCLES,
  ELLIPTICITY,
  CONDITION,
  HISTORY,
  EIGENVALUES
} quantity_kind;

typedef struct quantity {
  quantity_kind kind;
  int exponent; /* of a rate */
  char name[24];
} quantity;

static inline bool quantity_is_list(const quantity *q) { return q->kind >= HISTORY; }

sama_status quantity_read(const char *text, quantity *result, report *trouble);

/* Settles a problem on `level_count` grids, with the weights of its Chebyshev sweeps. Free the method in any case. */
sama_status analysis_method(method *m, const sama_problem *problem, int level_count, report *trouble);

/* The grids that the analysis of a problem has. */
int analysis_levels(const sama_problem *problem);

/* Refuses a quantity that has no meaning for a method or is past a limit, with the reason. */
sama_status analysis_admits(const method *m, const quantity *wanted, report *trouble);

/* `flags` are those of a study, and 0 for the fast path. After a success `notes` may hold caveats. */
sama_status analysis_find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The same without the notes that take work of their own. */
sama_status analysis_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The worst and the typical norm of an error after each of `count` cycles, in pairs. */
sama_status analysis_history(const method *m, int count, double *norms, report *notes);

/* The eigenvalues at the method's one frequency, the largest first: as many as the block has rows, for each stage. */
sama_status analysis_eigenvalues(const method *m, cdouble *values, report *trouble);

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
