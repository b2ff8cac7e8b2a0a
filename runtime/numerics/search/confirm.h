/* A maximum is computed again at its frequency by the objective's precise route. Where the two differ, the search runs
 * again: precisely wherever the fast route fails, and no nearer to the origin than the weights' last bits allow. */
#pragma once

#include "base/report.h"
#include "numerics/search/objective.h"

/* One way to reduce an objective to a value at a place. */
typedef struct finder {
  bool (*find)(const objective *goal, const void *context, maximum *result); /* false if memory ran out */
  const void *context;
  double frequencies; /* that are given to it; 0 if it chooses its own */
  bool is_mean;       /* whose place is that of its largest term */
} finder;

extern const finder SUPREMUM;

/* False if memory ran out. */
bool search_confirmed(const objective *goal, const finder *how, maximum *result);

/* A precise value, and how far a change of the last bits of its inputs moves it. */
typedef struct reading {
  double value, doubt;
  bool needs_refining;
} reading;

reading confirm_reading(const objective *goal, point where, unsigned seed);

/* Adds a note with the digits that hold, unless all do that are printed. */
void confirm_note(const char *name, const maximum *result, report *notes);

/* Those among some notes. */
report confirm_doubts(const char *notes);

/* What errors are measured against: small values count by their absolute error. */
static inline double confirm_scale(double value) { return fmax(value, 0.05); }
