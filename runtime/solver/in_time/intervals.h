/* The algorithms that are parallel in time on a real grid, with threads across the time intervals. */
#pragma once

#include "solver/in_time/diagonalization.h"
#include "solver/solver.h"

typedef struct interval_solver {
  sama_problem problem; /* a copy, with h = 1 / cells */
  layout layout;
  hierarchy hierarchy;
  time_cycle time_cycle;
  int most_threads, threads; /* that the problem allows; that have points to work on */
  int fewest_in_lanes;       /* points of an operation, from which on they go together */
  stepper *steppers;         /* by thread, then by level */
  null_space null;           /* of the finest level, in a measurement */
  diagonalization circulant; /* of ParaDiag */
  int start, source;         /* with a right side, the operators that bring the initial value and the source into it */
  double *lines[MOST_LEVELS * LINES_A_LEVEL];
  double path[MOST_LEVELS]; /* the steps so far that the busiest thread of each operation took */
  pool memory;
} interval_solver;

/* The grids in space. With `extend`, as for layout_find. */
sama_status intervals_layout(layout *l, const sama_problem *problem, bool extend, report *trouble);

/* Refuses what the solver cannot run, or has no room for. */
sama_status intervals_admit(const sama_problem *problem, report *trouble);

/* Writes the cycle. The solver may not move; finish it also after a failure. */
sama_status intervals_plan(interval_solver *s, const sama_problem *problem, method_maker *make, bool right_side,
                           report *trouble);

/* After that: factors, and takes the lines. */
sama_status intervals_factor(interval_solver *s, report *trouble);

/* Both of those. */
sama_status intervals_start(interval_solver *s, const sama_problem *problem, method_maker *make, bool right_side,
                            report *trouble);
void intervals_finish(interval_solver *s);

/* As solver_measure, for the errors on which the cycle acts. */
void intervals_measure(interval_solver *s, int count, double *history, report *notes);

/* Its start: so many values from the place `first` on, which counts through one point in time after another. */
void intervals_draw(const interval_solver *s, ptrdiff_t first, int count, double *values);

/* Says where a history falls to rounding, ends in 0 or overflows. */
void intervals_note(const sama_problem *problem, int count, const double *history, report *notes);

/* As solver_solve. The tolerance is on what a cycle changes, against what the first did. Where the steps
 * are solved one after another, the cycles are those of the slowest. */
sama_status intervals_solve(interval_solver *s, const solver_data *data, double *solution, int *cycles,
                            report *trouble);
