/* One row of predictions, and for some commands of measurements, for each case. */
#pragma once

#include "jobs/algorithms/algorithm.h"
#include "jobs/cases/names.h"

#include <pthread.h>

enum { MOST_QUANTITIES = 16 };

typedef struct scan {
  case_list cases;
  bool measured;
  int quantity_count;
  quantity quantities[MOST_QUANTITIES];
  bool optional[MOST_QUANTITIES];           /* not asked for, so left empty where it has no meaning */
  int first_quantity;                       /* its column; those of the axes come first, in order */
  int count_column, typical_history_column; /* or -1 */
  results results;
  point *worst;         /* for each row, the frequency of the leading quantity */
  double (*places)[3];  /* and the place at which its weights were frozen */
  int place_column;     /* or -1 */
  pthread_mutex_t lock; /* on the cases' memory and on the output, while rows are filled */
} scan;

/* Free the scan's cases also after a failure. */
sama_status scan_prepare(scan *s, const arguments *a, const generator *g, report *trouble);

/* The listener gets the rows as they are done, unless they are for a report. */
sama_status scan_run(scan *s, report *trouble);

/* The problem that a case's predictions are for, and its number of grids. */
sama_status scan_predicted_problem(const scan *s, int index, sama_problem *problem, int *levels, report *trouble);

/* The quantity that stands for the others: rho if it is there. */
int scan_leading(const scan *s);

/* That problem, and its method; once the scan has run, varying weights are frozen at its worst place. Free the method
 * in any case. */
sama_status scan_method(const scan *s, int index, sama_problem *problem, method *m, report *trouble);
