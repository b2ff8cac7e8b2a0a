/* One row of predictions, and for some commands of measurements, for each case. */
#ifndef SAMA_JOBS_SURVEY_H
#define SAMA_JOBS_SURVEY_H

#include "jobs/algorithms/algorithm.h"
#include "jobs/cases/names.h"

#include <pthread.h>

enum { MOST_QUANTITIES = 16 };

typedef struct survey {
  case_list cases;
  bool measured;
  int quantity_count;
  quantity quantities[MOST_QUANTITIES];
  bool optional[MOST_QUANTITIES]; /* not asked for, so left empty where it has no meaning */
  int first_quantity;             /* its column; those of the axes come first, in order */
  sheet sheet;
  point *worst;         /* for each row, the frequency of the leading quantity */
  pthread_mutex_t lock; /* on the cases' memory and on the output, while rows are filled */
} survey;

/* Free the survey's cases also after a failure. */
sama_status survey_prepare(survey *s, const arguments *a, const generator *g, report *trouble);

/* The listener gets the rows as they are done, unless they are for a report. */
sama_status survey_run(survey *s, report *trouble);

/* The problem that a case's predictions are for, and its number of grids. */
sama_status survey_predicted_problem(const survey *s, int index, sama_problem *problem, int *levels, report *trouble);

/* The quantity that stands for the others: rho if it is there. */
int survey_leading(const survey *s);

/* That problem, and its method. Free the method in any case. */
sama_status survey_method(const survey *s, int index, sama_problem *problem, method *m, report *trouble);

#endif
