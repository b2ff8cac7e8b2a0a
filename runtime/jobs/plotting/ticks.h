/* The axis of a plot: its range and its labelled ticks. */
#pragma once

#include "jobs/output/label.h"

enum { MOST_TICKS = 16 };

typedef struct tick {
  double at;
  char label[48];
} tick;

typedef struct plot_axis {
  const char *label;
  double low, high;
  bool logarithmic;
  int tick_count;
  tick ticks[MOST_TICKS];
} plot_axis;

/* With `widen` the range grows to the next ticks. */
plot_axis axis_linear(const char *label, double low, double high, bool widen);

/* With ticks at powers of 2 if both ends are such, and else of 10. */
plot_axis axis_logarithmic(const char *label, double low, double high);

/* For results, as curves from 0 or as colours. Among `factors`, those that diverge lie past the end, where they cannot
 * flatten the others. A wide range is logarithmic. */
plot_axis axis_of_values(const char *label, double low, double high, bool factors, bool from_zero);

/* From -reach to reach, where reach is pi over a whole number. */
plot_axis axis_of_angles(const char *label, double reach);

/* One unit for each of `count` values, some of which get their names through axis_add_tick. */
plot_axis axis_of_cells(const char *label, int count);

void axis_add_tick(plot_axis *axis, double at, const char *label);

/* From 0 at the low end to 1 at the high end. */
double axis_share(const plot_axis *axis, double value);
