/* The worst case of a quantity over some cases, as a function of the varied values. */
#pragma once

#include "jobs/algorithms/algorithm.h"
#include "jobs/cases/names.h"

enum { HOPELESS_RHO = 100 /* above which a search over the options takes a lower bound for the value */ };

typedef struct varied {
  const char *name, *typed; /* the second is NULL unless --vary gave it */
  option_id option;         /* OPTION_SET for a parameter */
  double low, high;
} varied;

/* One entry of the ranking: a smoother or a file, with the cases that belong to it. */
typedef struct candidate {
  int case_count, *cases;
  double x[MOST_VARIED];
  double value, work;
  int worst_case;
  const char *notes;
} candidate;

typedef struct tuning {
  case_list cases;
  quantity wanted; /* a speedup is held as its reciprocal, which is to be small too */
  bool in_time;
  bool confirms;   /* every value on the way, and not only the last */
  int most_cycles; /* as in a method, as is the next, unless it is the origin */
  point likely_worst;
  int varied_count;
  varied varied[MOST_VARIED];
  bool searches; /* some of those may have an effect */
  int candidate_count;
  candidate *candidates;
} tuning;

/* Free the cases also after a failure. */
sama_status tuning_prepare(tuning *t, const arguments *a, const generator *g, report *trouble);

/* Whether an axis tells candidates apart; over all others the worst case counts. */
bool axis_is_ranked(const tuning *t, const case_axis *axis);

/* The value at `x` in one case, or what the mode at theta = 0 makes of it. Without `work` the notes are fewer. */
sama_status tuning_case(const tuning *t, int index, const double *x, maximum *result, double *work, report *notes);

typedef struct worst_case {
  int index;
  maximum found;
  double place[3]; /* at which its weights were frozen, if they vary */
} worst_case;

/* The largest value over some cases. A case that cannot be computed counts as infinite. */
worst_case tuning_worst(const tuning *t, const int *cases, int count, const double *x);

static inline double tuning_shown(const tuning *t, double value) {
  return t->wanted.kind == SPEEDUP ? 1 / value : value;
}

/* A case with the varied values in it. */
sama_status tuning_problem(const tuning *t, int index, const double *x, sama_problem *problem);
