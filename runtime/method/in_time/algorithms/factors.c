#include "method/in_time/algorithms/factors.h"

sama_status factors_admit_values(const hierarchy *l, option_id id, int count, report *trouble) {
  const int given = problem_level_values(l->problem, id);
  return given <= count
             ? SAMA_OK
             : BAD_INPUT(trouble, "--%s has %d values, and %d levels take %d; use --levels %d, or leave that out",
                         options[id].name, given, l->level_count, count, given + l->level_count - count);
}

sama_status factors_settle(hierarchy *l, report *trouble) {
  l->period = 1;
  for (int level = 0; level < l->level_count; ++level) {
    const int factor = level + 1 < l->level_count ? problem_on_level(l->problem, OPTION_TIME_COARSEN, level) : 1;
    if ((double)l->period * factor > options[OPTION_STEPS].high) {
      return BAD_INPUT(trouble,
                       "%d levels with these factors span more than the limit of %.0f steps; use at most --levels %d",
                       l->level_count, options[OPTION_STEPS].high, level + 1);
    }
    l->period *= l->levels[level].factor = factor;
  }
  return factors_admit_values(l, OPTION_TIME_COARSEN, l->level_count - 1, trouble);
}
