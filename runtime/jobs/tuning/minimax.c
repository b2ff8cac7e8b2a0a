/* Few cases, places and frequencies decide a minimax. So this optimizes over some, adds the one that is then worst, and
 * repeats until that brings nothing new. */
#include "jobs/tuning/minimax.h"

#include "base/team.h"
#include "numerics/search/minimize.h"

#include <string.h>

enum {
  MOST_ACTIVE = 32,
  MOST_UNBOUNDED = 4 /* values, which single frequencies only approach */,
  FEWEST_ROWS = 16 /* of a block whose search costs more than many single frequencies */
};

typedef struct active_set {
  const tuning *t;
  bool by_frequency;
  int threads, count, cases[MOST_ACTIVE];
  point frequencies[MOST_ACTIVE];
  double places[MOST_ACTIVE][3], values[MOST_ACTIVE];
  const double *x;
  bool bounds_first; /* a single frequency is tried before each search */
  worst_case least;  /* of those searches */
  bool misled;       /* a few of the cases seemed worse than all of them */
} active_set;

static double value_at(const tuning *t, int index, const double *x, const point *frequency, const double place[3]) {
  sama_problem problem;
  method m = {0};
  maximum found = {0};
  report ignored = {""};
  const bool set = tuning_problem(t, index, x, &problem) == SAMA_OK;
  if (problem_freezes(&problem, ANY_AXIS)) {
    problem_freeze(&problem, place);
  }
  memcpy(problem.theta, frequency->at, sizeof problem.theta);
  problem.theta_count = problem_open_axes(&problem);
  problem.values[OPTION_THETA] = problem.values[OPTION_THREADS] = 1;
  const bool known = set && algorithm_method(&m, &problem, &ignored) == SAMA_OK &&
                     algorithm_value(&m, &t->wanted, 0, &found, &ignored) == SAMA_OK;
  method_free(&m);
  return known ? found.value : INFINITY;
}

static void evaluate_frequency(void *context, int64_t item, int thread) {
  (void)thread;
  active_set *active = context;
  active->values[item] =
      value_at(active->t, active->cases[item], active->x, &active->frequencies[item], active->places[item]);
}

/* A point needs no search if it loses at the frequency that decides the best one so far. */
static double worst_of_cases(active_set *active, const double *x) {
  const worst_case *least = &active->least;
  const double bound = active->bounds_first && isfinite(least->found.value)
                           ? value_at(active->t, least->index, x, &least->found.where, least->place)
                           : 0;
  if (isfinite(bound) && bound > least->found.value) {
    return bound;
  }
  const worst_case own = tuning_worst(active->t, active->cases, active->count, x);
  active->least = own.found.value < least->found.value ? own : *least;
  return own.found.value;
}

static double worst_of_active(const double *x, void *context) {
  active_set *active = context;
  if (!active->by_frequency) {
    return worst_of_cases(active, x);
  }
  double worst = 0;
  active->x = x;
  team_share(active->threads, active->count, evaluate_frequency, active);
  for (int k = 0; k < active->count; ++k) {
    worst = fmax(worst, active->values[k]);
  }
  return worst;
}

/* A Chebyshev smoother searches all frequencies for its interval in any case. */
static bool gains_by_frequency(const tuning *t, const sama_problem *problem) {
  const sama_smoother *const *smoothers = problem->kernel->levels[0].smoothers;
  const bool in_time = problem_coarsens_time(problem);
  return (t->wanted.kind == RHO || t->wanted.kind == (in_time ? RHO_LONG : MU)) &&
         problem_frequencies(problem).kind == ALL_FREQUENCIES && smoothers[0]->schedule == SAMA_GIVEN_WEIGHTS &&
         smoothers[1]->schedule == SAMA_GIVEN_WEIGHTS && problem_open_axes(problem) > 0 &&
         (in_time || problem_has_walls(problem, ANY_AXIS) || problem_freezes(problem, ANY_AXIS) ||
          plan_cycle_rows(problem->kernel, problem_levels(problem)) >= FEWEST_ROWS * t->varied_count);
}

static bool differ(double value, double confirmed) {
  return value != confirmed && !(fabs(value - confirmed) < 1e-3 * confirm_scale(confirmed));
}

static bool is_within(double value, double bound) { return value <= bound * (1 + 1e-5); }

/* The worst of the first case, the last and the active ones. Only once those are within the bound, or in the last
 * round, is it that of all; *of_all says so. */
static worst_case find_worst(const active_set *active, const candidate *c, const double *x, double bound, bool last,
                             bool *of_all) {
  int cases[MOST_ACTIVE + 2], count = 0;
  for (int k = 0; k < c->case_count; ++k) {
    bool likely = k == 0 || k + 1 == c->case_count;
    for (int other = 0; other < active->count; ++other) {
      likely = likely || active->cases[other] == c->cases[k];
    }
    if (likely) {
      cases[count++] = c->cases[k];
    }
  }
  const bool few = !last && 2 * count < c->case_count;
  const worst_case own = few ? tuning_worst(active->t, cases, count, x) : (worst_case){0};
  *of_all = !few || is_within(own.found.value, bound);
  return *of_all ? tuning_worst(active->t, c->cases, c->case_count, x) : own;
}

/* Whether it is the one that was added last. Rounding can keep its value alone below that of the search. */
static bool is_repeated(const active_set *active, const worst_case *own) {
  const int last = active->count - 1;
  bool same = active->by_frequency && last >= 0 && active->cases[last] == own->index;
  for (int axis = 0; same && axis < 3; ++axis) {
    same = active->frequencies[last].at[axis] == own->found.where.at[axis] &&
           active->places[last][axis] == own->place[axis];
  }
  return same;
}

/* *settled says whether the least value over the active set met the worst over all. */
static bool descend(active_set *active, candidate *c, bool *settled) {
  const tuning *t = active->t;
  double low[MOST_VARIED], high[MOST_VARIED], x[MOST_VARIED], bound = -1;
  for (int k = 0; k < t->varied_count; ++k) {
    low[k] = t->varied[k].low;
    high[k] = t->varied[k].high;
    x[k] = c->x[k];
  }
  for (int unbounded = 0, repeats = 0;;) {
    bool of_all = false;
    const bool last = active->count == MOST_ACTIVE || repeats == 2;
    const worst_case own = find_worst(active, c, x, bound, !t->searches || last, &of_all);
    repeats = is_repeated(active, &own) ? repeats + 1 : 0;
    const maximum worst = own.found;
    unbounded += isinf(worst.value) || (t->wanted.kind == RHO && worst.value > HOPELESS_RHO);
    if (of_all && worst.value <= c->value) {
      c->value = worst.value;
      c->worst_case = own.index;
      memcpy(c->x, x, sizeof *x * (size_t)t->varied_count);
    }
    *settled = (of_all && is_within(active->by_frequency ? c->value : worst.value, bound)) || !t->searches;
    active->misled = of_all && worst.value < fmin(bound, HOPELESS_RHO) && differ(bound, worst.value);
    if (*settled || last || (active->by_frequency && unbounded > MOST_UNBOUNDED) || team_is_stopped()) {
      return true;
    }
    active->frequencies[active->count] = worst.where;
    memcpy(active->places[active->count], own.place, sizeof own.place);
    active->cases[active->count++] = own.index;
    active->least.found.value = INFINITY;
    if (!minimize(worst_of_active, active, t->varied_count, low, high, x, &bound)) {
      return false;
    }
  }
}

/* *misled says whether rounding showed on the way, or in the confirmed value at the end. */
static sama_status search(const tuning *t, candidate *c, bool *misled, report *trouble) {
  for (int k = 0; k < t->varied_count; ++k) { /* off the middle, which may be a singular 0 */
    c->x[k] = t->varied[k].low + 0.47 * (t->varied[k].high - t->varied[k].low);
  }
  sama_problem problem;
  method m = {0};
  sama_status status = tuning_problem(t, c->cases[0], c->x, &problem);
  *trouble = problem.message;
  status = status == SAMA_OK ? algorithm_method(&m, &problem, trouble) : status;
  status = status == SAMA_OK ? algorithm_of(&problem)->admits(&m, &t->wanted, trouble) : status;
  method_free(&m);
  c->value = INFINITY;
  bool settled = false;
  const bool gains = gains_by_frequency(t, &problem);
  for (int by_frequency = gains; status == SAMA_OK && !settled && by_frequency >= 0; --by_frequency) {
    active_set active = {.t = t,
                         .by_frequency = by_frequency,
                         .threads = problem_threads(&problem),
                         .bounds_first = gains && t->varied_count == 1};
    status = descend(&active, c, &settled) ? SAMA_OK : OUT_OF_MEMORY(trouble);
    *misled = active.misled;
  }
  maximum found = {0};
  status = status == SAMA_OK ? tuning_case(t, c->worst_case, c->x, &found, &c->work, trouble) : status;
  *misled = status == SAMA_OK && !quantity_is_count(&t->wanted) && (*misled || differ(c->value, found.value));
  c->value = found.value;
  return status;
}

sama_status minimax_find(tuning *t, candidate *c, report *trouble) {
  bool misled = false;
  sama_status status = search(t, c, &misled, trouble);
  if (misled && !t->confirms) {
    t->confirms = true;
    status = search(t, c, &misled, trouble);
  }
  c->notes = pool_format(&t->cases.memory, "%s", status == SAMA_OK ? trouble->text : "");
  tell(t->cases.arguments->listener, "note", c->notes);
  return status;
}
