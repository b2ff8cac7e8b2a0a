/* A count of cycles is a step function of the weights, so they are scanned, and only for the best few candidates. */
#include "jobs/tuning/speedups.h"

#include "base/team.h"
#include "jobs/algorithms/speedup.h"

#include <stdlib.h>

enum { SCANNED_CANDIDATES = 3, SCAN_POINTS = 9, ROUNDS = 3 };

static const double CYCLES_OF_ROUND[ROUNDS] = {10, 30, INFINITY};

static int cheapest_first(const void *a, const void *b) {
  const candidate *x = a, *y = b;
  return x->work != y->work ? (x->work > y->work) - (x->work < y->work) : x->cases[0] - y->cases[0];
}

static int fastest_first(const void *a, const void *b) {
  const candidate *x = a, *y = b;
  return x->value != y->value ? (x->value > y->value) - (x->value < y->value) : cheapest_first(a, b);
}

/* Starts from the weights that the problem has anyway, where the ranges hold them. */
static sama_status start(const tuning *t, candidate *c, bool *weighted, report *trouble) {
  sama_problem problem;
  method m = {0};
  cases_problem(&t->cases, c->cases[0], &problem);
  for (int k = 0; k < t->varied_count; ++k) {
    const varied *v = &t->varied[k];
    const double own = v->option == OPTION_SET ? problem.parameters[kernel_parameter(problem.kernel, v->name)]
                                               : problem_value(&problem, v->option);
    c->x[k] = own >= v->low && own <= v->high ? own : (v->low + v->high) / 2;
  }
  const sama_status status = algorithm_method(&m, &problem, trouble);
  c->work = status == SAMA_OK ? algorithm_of(&problem)->work(&m) : NAN;
  *weighted = !problem_reduces_time(&problem) || problem_integer(&problem, OPTION_RELAX) > 0 ||
              problem_level_values(&problem, OPTION_RELAX) > 1;
  method_free(&m);
  return status;
}

/* The time of a run, in runs of sequential stepping; the count of cycles gives up once that passes `enough`. */
static double time_at_most(tuning *t, candidate *c, const double *x, double enough, int *worst_index) {
  sama_problem problem;
  cases_problem(&t->cases, c->cases[0], &problem);
  t->most_cycles = (int)fmin(speedup_iterates_steps(&problem) ? INFINITY : enough / c->work + 1e-9, 1e6);
  const worst_case none = {*worst_index, {.value = INFINITY, .where = t->likely_worst}, {0}};
  const worst_case worst = t->most_cycles > 0 ? tuning_worst(t, c->cases, c->case_count, x) : none;
  t->most_cycles = 0;
  t->likely_worst = worst.found.where;
  *worst_index = worst.index;
  return worst.found.value;
}

static void scan(tuning *t, candidate *c, bool weighted) {
  for (int k = 0; k < t->varied_count * SCAN_POINTS; ++k) {
    const varied *v = &t->varied[k / SCAN_POINTS];
    candidate tried = *c;
    tried.x[k / SCAN_POINTS] = round(1e9 * (v->low + (v->high - v->low) * (k % SCAN_POINTS) / (SCAN_POINTS - 1))) / 1e9;
    if (weighted || v->option != OPTION_OMEGA) {
      tried.value = time_at_most(t, c, tried.x, c->value - c->work / 2, &tried.worst_case);
      *c = tried.value < c->value ? tried : *c;
    }
  }
}

sama_status speedups_find(tuning *t, report *trouble) {
  const listener *l = t->cases.arguments->listener;
  const int count = t->candidate_count;
  sama_status status = SAMA_OK;
  bool weighted = false;
  for (int k = 0; status == SAMA_OK && k < count; ++k) {
    status = start(t, &t->candidates[k], &weighted, trouble);
  }
  qsort(t->candidates, (size_t)count, sizeof *t->candidates, cheapest_first);
  double best = INFINITY;
  tell_task(l, "tuning", ROUNDS * count);
  for (int round = 0; round < ROUNDS; ++round) { /* those that need few cycles first, to set a bound for the others */
    for (candidate *c = t->candidates; status == SAMA_OK && c < t->candidates + count; ++c) {
      if (round == 0 || (isinf(c->value) && 2 * best > CYCLES_OF_ROUND[round - 1] * c->work)) {
        c->worst_case = c->cases[0];
        c->value = time_at_most(t, c, c->x, fmin(2 * best, CYCLES_OF_ROUND[round] * c->work), &c->worst_case);
      }
      best = fmin(best, c->value);
      tell_part_done(l);
    }
  }
  qsort(t->candidates, (size_t)count, sizeof *t->candidates, fastest_first);
  for (int k = 0, scanned = 0;
       status == SAMA_OK && k < count && scanned < SCANNED_CANDIDATES && isfinite(t->candidates[k].value); ++k) {
    status = start(t, &t->candidates[k], &weighted, trouble);
    scan(t, &t->candidates[k], weighted);
    scanned += weighted;
  }
  qsort(t->candidates, (size_t)count, sizeof *t->candidates, fastest_first);
  best = t->candidates[0].value;
  while (t->candidate_count > 1 && !(t->candidates[t->candidate_count - 1].value < 2 * best)) {
    --t->candidate_count;
  }
  pool *memory = &t->cases.memory;
  if (status == SAMA_OK && best >= 1 && !team_is_stopped()) {
    tell(
        l, "note",
        isinf(best)
            ? "nothing beats sequential stepping: no choice converges within the cycles that are counted"
            : pool_format(memory, "nothing beats sequential stepping: the best choice takes %.3g times as long", best));
  }
  tell(l, "note",
       t->candidate_count == count
           ? ""
           : pool_format(memory, "%d of the %d choices are left out, which are not half as fast as the best",
                         count - t->candidate_count, count));
  return status;
}
