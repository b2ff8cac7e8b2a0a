/* A problem made ready for the solver. */
#pragma once

#include "solver/solver.h"

typedef struct solver_run {
  sama_problem problem; /* a copy, with h = 1 / cells */
  method method;
  multigrid multigrid;
} solver_run;

/* Gives a problem the mesh width of its layout. */
void problem_fit_to_layout(sama_problem *problem, const layout *l);

/* Refuses a measurement that would not fit in memory. */
sama_status solver_run_admits(const sama_problem *problem, report *trouble);

/* Finish it also after a failure. */
sama_status solver_run_start(solver_run *run, const sama_problem *problem, method_maker *make, bool right_side,
                             report *trouble);
void solver_run_finish(solver_run *run);
