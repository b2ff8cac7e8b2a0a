/* The algorithms, and the one way in to their analyses and solvers. */
#pragma once

#include "analysis/quantities.h"
#include "solver/solver.h"

typedef struct algorithm {
  /* The grids in space that the kernel must describe. */
  sama_status (*grids)(const sama_problem *problem, bool measured, int *count, report *trouble);
  /* Refuses what is past a limit, before any long work. */
  sama_status (*fits)(const sama_problem *problem, bool measured, report *trouble);
  /* The grids of the prediction. If it goes beside a measurement, the problem gets the solver's mesh width. */
  sama_status (*predicted)(sama_problem *problem, bool measured, int *grids, report *trouble);
  /* Refuses a quantity that has no meaning, with the reason. */
  sama_status (*admits)(const method *m, const quantity *wanted, report *trouble);
  /* Or NULL. Adds what is wrong with the method, whatever the quantity. */
  void (*warn)(const method *m, report *warnings);
  /* `flags` are those of an evaluator, and 0 for the fast path. */
  sama_status (*value)(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);
  /* Adds the notes on a value that take work of their own. */
  void (*caveats)(const method *m, const quantity *wanted, const maximum *result, report *notes);
  /* Of a cycle: in products with K, or where time is coarsened in runs of sequential stepping. */
  double (*work)(const method *m);
  sama_status (*map)(const method *m, const quantity *wanted, frequency_map *map, report *trouble);
  /* The error operator at z = 0, in row order, at each of `count` frequencies with three components. */
  int (*block_rows)(const method *m);
  sama_status (*blocks)(const method *m, const double *theta, int count, cdouble *blocks, report *trouble);
  /* Its eigenvalues at the method's one frequency, by the precise route. */
  sama_status (*precise_eigenvalues)(const method *m, precision how, cdouble *values, report *trouble);
  /* Or NULL. Up to `room` of its eigenvalues, at frequencies that fill the box. */
  sama_status (*spectrum)(const method *m, int room, cdouble *values, int *count, report *trouble);
  /* The solver's factors, and the grids that it ran on. Where time is coarsened, the history has no tolerance. */
  sama_status (*measure)(const sama_problem *problem, iteration_history *history, layout *used, report *notes);
  /* As sama_solve. */
  sama_status (*solve)(const sama_problem *problem, solver_data data, double *solution, int *cycles, report *trouble);
} algorithm;

extern const algorithm waveform_relaxation, coarsening_in_time, between_walls;

const algorithm *algorithm_of(const sama_problem *problem);

/* Settles a problem for its own prediction. Free the method in any case. */
sama_status algorithm_method(method *m, const sama_problem *problem, report *trouble);

sama_status algorithm_solution_size(const sama_problem *problem, double *values, report *trouble);

/* The solver's factors. Where a long step may leave them to rounding, it runs twice, and a note gives the doubt. */
sama_status algorithm_measure(const sama_problem *problem, iteration_history *history, layout *used, report *notes);

/* A value, at the worst place where weights are frozen. */
sama_status algorithm_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The same with its caveats. */
sama_status algorithm_find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);

/* The same for a problem and the name of a quantity. */
sama_status algorithm_analyze(const sama_problem *problem, const char *name, quantity *wanted, maximum *result,
                              report *notes);

/* The worst norm of an error after `cycles` cycles for the kind RATE, or the TYPICAL one. */
sama_status algorithm_norm(const method *m, quantity_kind kind, int cycles, bool with_caveats, double *norm,
                           report *notes);

/* The eigenvalues of the block at the method's one frequency, the largest first. */
sama_status algorithm_eigenvalues(const method *m, cdouble *values, report *trouble);
