#include "analysis/cycles.h"

#include "base/team.h"

static bool is_enough(study *s, int cycles, const point *where, double tolerance) {
  s->exponent = cycles;
  return cycles * log(objective_value(&s->goal, s->goal.decide, *where)) <= log(tolerance);
}

/* The cycles that one frequency needs, given that `too_few` are not enough; 0 if there is no such number. */
static int cycles_at(study *s, int too_few, int most, const point *where, double tolerance) {
  int enough = too_few + 1;
  for (int stride = 1; enough > most || !is_enough(s, enough, where, tolerance); stride *= 2) {
    if (enough >= most || team_is_stopped()) {
      return 0;
    }
    too_few = enough;
    enough = min_int(enough + stride, most);
  }
  while (enough - too_few > 1) {
    const int middle = too_few + (enough - too_few) / 2;
    *(is_enough(s, middle, where, tolerance) ? &enough : &too_few) = middle;
  }
  return enough;
}

/* The worst frequency moves with k, so this alternates between the two until they agree. */
sama_status cycles_count(study *s, worst_finder *find_worst, double tolerance, int most, maximum *result,
                         report *notes) {
  for (int cycles = 0;;) {
    cycles = cycles_at(s, cycles, most, &result->where, tolerance);
    if (cycles == 0) {
      report_note(notes, "more than %d cycles are needed", most);
      result->value = INFINITY;
      return SAMA_OK;
    }
    s->exponent = cycles;
    maximum worst;
    const sama_status status = find_worst(s, &worst, notes);
    if (status != SAMA_OK || cycles * log(worst.value) <= log(tolerance)) {
      result->value = cycles;
      return status;
    }
    *result = worst;
    if (worst.growth != BOUNDED) {
      return SAMA_OK;
    }
  }
}
