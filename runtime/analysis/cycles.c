#include "analysis/cycles.h"

#include "base/team.h"

static bool is_enough(evaluator *s, int cycles, const point *where, double tolerance, bool precise) {
  s->exponent = cycles;
  const double rate = precise ? s->goal.precise(objective_work(&s->goal, 0), where, (precision){0, true})
                              : objective_value(&s->goal, s->goal.decide, *where);
  return cycles * log(rate) <= log(tolerance);
}

/* The cycles that one frequency needs, given that `too_few` are not enough; 0 if there is no such number. */
static int cycles_at(evaluator *s, int too_few, int most, const point *where, double tolerance, bool precise) {
  int enough = too_few + 1;
  for (int stride = 1; enough > most || !is_enough(s, enough, where, tolerance, precise); stride *= 2) {
    if (enough >= most || team_is_stopped()) {
      return 0;
    }
    too_few = enough;
    enough = min_int(enough + stride, most);
  }
  while (enough - too_few > 1) {
    const int middle = too_few + (enough - too_few) / 2;
    *(is_enough(s, middle, where, tolerance, precise) ? &enough : &too_few) = middle;
  }
  return enough;
}

/* The precise route must agree that one cycle less is too few. That this many are enough is left to the search. */
static int confirmed_cycles_at(evaluator *s, int too_few, int most, const point *where, double tolerance) {
  const int cycles = cycles_at(s, too_few, most, where, tolerance, false), fewer = cycles ? cycles - 1 : most;
  const bool affordable = s->goal.precise && s->goal.precise_work * fmin(fewer, 1e3) < 1e10;
  return affordable && fewer > too_few && is_enough(s, fewer, where, tolerance, true)
             ? cycles_at(s, too_few, fewer, where, tolerance, true)
             : cycles;
}

/* The worst frequency moves with k, so this alternates between the two until they agree. */
sama_status cycles_count(evaluator *s, worst_finder *find_worst, double tolerance, int most, maximum *result,
                         report *notes) {
  for (int cycles = 0;;) {
    cycles = confirmed_cycles_at(s, cycles, most, &result->where, tolerance);
    if (cycles == 0) {
      report_note(notes, "more than %d cycles are needed", most);
      result->value = INFINITY;
      return SAMA_OK;
    }
    s->exponent = cycles;
    maximum worst;
    const sama_status status = find_worst(s, &worst, notes);
    if (status != SAMA_OK || cycles * log(worst.value) <= log(tolerance)) {
      const double more = ceil(log(tolerance) / log(fmin(worst.value + worst.doubt, 1 - 1e-16))) - cycles;
      result->value = cycles;
      result->doubt = isnan(worst.doubt) ? NAN : worst.doubt > 0 ? fmax(0, more) : 0;
      return status;
    }
    *result = worst;
    if (worst.growth != BOUNDED) {
      return SAMA_OK;
    }
  }
}
