#include "numerics/search/confirm.h"

#include "base/numeric.h"
#include "base/pool.h"
#include "base/team.h"
#include "numerics/search/supremum.h"

#include <string.h>

enum { MOST_SEARCHES = 2, MOST_PROBES = 32, SEARCH_VALUES = 1000 };

/* Relative differences: one that changes no digit, one too small to mislead a search, and one that still shows growth.
 */
static const double UNSEEN = 1e-6, HARMLESS = 3e-5, SEARCH_AIM = 1e-4, ROUGH = 0.02;
static const double PROBE_RATIO = 3, MOST_WORK = 3e10; /* products of double-double numbers: about a minute */

static bool find_supremum(const objective *goal, const void *context, maximum *result) {
  (void)context;
  return search_supremum(goal, result);
}

const finder SUPREMUM = {.find = find_supremum};

static double gap(double a, double b) { return a == b ? 0 : isnan(a - b) ? INFINITY : fabs(a - b); }

static bool within(double difference, double value, double share) {
  return difference == 0 || (isfinite(value) && difference <= share * confirm_scale(value));
}

reading confirm_reading(const objective *goal, point where, unsigned seed) {
  void *work = objective_work(goal, 0);
  reading seen = {.value = goal->precise(work, &where, (precision){0, true})};
  seen.doubt = gap(seen.value, goal->precise(work, &where, (precision){seed, false}));
  seen.needs_refining = !within(seen.doubt, seen.value, UNSEEN);
  seen.doubt = seen.needs_refining ? gap(seen.value, goal->precise(work, &where, (precision){seed, true})) : seen.doubt;
  return seen;
}

/* The objective of a second search. */
typedef struct second {
  objective goal;
  const objective *first;
  /* From these distances from the origin on: the fast route holds; the precise one is in no doubt; it needs no
   * refining. */
  double trusted, certain, plain;
  double allowed; /* or 0: a value in more doubt than this is left out */
} second;

typedef struct second_work {
  const second *own;
  void *inner;
} second_work;

static double precise_value(const second_work *work, const point *where) {
  const second *own = work->own;
  const double distance = point_distance(where);
  const bool refined = distance < own->plain;
  const double value = own->first->precise(work->inner, where, (precision){0, refined});
  const double allowed = distance < own->goal.hole / 2 ? fmax(ROUGH, own->allowed) : own->allowed;
  return own->allowed == 0 || distance >= own->certain ||
                 within(gap(value, own->first->precise(work->inner, where, (precision){1, refined})), value, allowed)
             ? value
             : 0;
}

static void evaluate(const second_work *work, objective_function *fast, const point *points, int count,
                     double *values) {
  bool any_trusted = false;
  for (int k = 0; k < count; ++k) {
    any_trusted = any_trusted || point_distance(&points[k]) >= work->own->trusted;
  }
  if (any_trusted) {
    fast(work->inner, points, count, values);
  }
  for (int k = 0; k < count; ++k) {
    values[k] = point_distance(&points[k]) >= work->own->trusted ? values[k] : precise_value(work, &points[k]);
  }
}

static void decide(void *work, const point *points, int count, double *values) {
  evaluate(work, ((second_work *)work)->own->first->decide, points, count, values);
}

static bool start_second(second *s, const objective *goal, pool *memory) {
  second_work *works = TAKE(memory, second_work, max_int(1, goal->threads));
  *s = (second){.goal = *goal, .first = goal, .trusted = INFINITY, .certain = INFINITY, .plain = INFINITY};
  for (int thread = 0; works && thread < max_int(1, goal->threads); ++thread) {
    works[thread] = (second_work){s, objective_work(goal, thread)};
  }
  s->goal.works = (char *)works;
  s->goal.work_size = sizeof *works;
  s->goal.decide = decide;
  s->goal.estimate = NULL;
  s->goal.screen = NULL;
  s->goal.precise = NULL;
  s->goal.in_lanes = false;
  s->goal.tolerance = fmax(goal->tolerance, goal->cost == COSTLY ? HARMLESS / 2 : 0);
  s->goal.cost = goal->cost == CHEAP ? MODERATE : goal->cost;
  return works;
}

/* Compares the routes along the ray from the origin through the place where they differed. */
static void probe_ray(second *s, const point *failed, bool movable) {
  const objective *goal = s->first;
  const double distance = point_distance(failed), least_distance = goal->hole > 0 ? goal->hole : distance;
  double distances[MOST_PROBES] = {0}, doubts[MOST_PROBES], least = INFINITY, most = 0;
  int count = 0, agreeing = 0;
  for (int k = distance > least_distance ? -(int)(log(distance / least_distance) / log(PROBE_RATIO)) : 0;
       count < MOST_PROBES && (k <= 0 || (agreeing < 2 && distance > 0)); ++k) {
    const point where = point_scaled(*failed, pow(PROBE_RATIO, k));
    if (k > 0 && point_distance(&where) > goal->reach[0]) {
      break;
    }
    const reading seen = confirm_reading(goal, where, 1);
    const bool agrees = within(gap(seen.value, objective_value(goal, goal->decide, where)), seen.value, HARMLESS / 2);
    agreeing = agrees && k > 0 ? agreeing + 1 : 0;
    s->trusted = agreeing == 0 ? INFINITY : agreeing == 1 ? point_distance(&where) : s->trusted;
    s->plain = seen.needs_refining ? INFINITY : fmin(s->plain, point_distance(&where));
    s->certain = within(seen.doubt, seen.value, UNSEEN) ? fmin(s->certain, point_distance(&where)) : INFINITY;
    distances[count] = point_distance(&where);
    doubts[count] = seen.doubt == 0 ? 0 : isinf(seen.value) ? INFINITY : seen.doubt / confirm_scale(seen.value);
    least = fmin(least, doubts[count]);
    most = fmax(most, doubts[count++]);
  }
  s->plain = s->plain == distances[0] ? 0 : s->plain;
  const double allowed = fmin(fmax(2 * UNSEEN, 10 * least), ROUGH);
  s->allowed = movable && most > UNSEEN / 100 ? 10 * allowed : 0;
  for (int k = 0; movable && goal->hole > 0 && k + 1 < count && distances[k] < goal->reach[0] / 8; ++k) {
    s->goal.hole = doubts[k] > allowed ? fmin(distances[k + 1], goal->reach[0] / 8) : s->goal.hole;
  }
}

static bool grows_precisely(const objective *goal, const point *where) {
  double values[3];
  for (int decade = 0; decade < 3; ++decade) {
    const reading seen = confirm_reading(goal, point_scaled(*where, pow(10, 1 - decade)), 2);
    values[decade] = within(seen.doubt, seen.value, ROUGH) ? seen.value : NAN;
  }
  return search_keeps_growing(values, 1.01);
}

/* Whether the precise route shows what a search found, as `searched` has it. Then the result gets its digits. */
static bool holds(const second *plain, const objective *searched, bool is_mean, maximum *result, reading *seen) {
  const objective *goal = plain->first;
  const bool is_term = is_mean && isfinite(result->value);
  const double found = is_term ? objective_value(searched, searched->decide, result->where) : result->value;
  if (searched == goal && isfinite(found) &&
      within(gap(found, goal->precise(objective_work(goal, 0), &result->where, (precision){1, false})), found,
             fmax(UNSEEN, 2 * goal->accuracy))) {
    return true;
  }
  *seen = confirm_reading(goal, result->where, 2);
  if (isinf(found)) {
    maximum pole = {.value = seen->value, .where = result->where};
    search_check_pole(&plain->goal, &pole);
    return result->growth == GROWS_AT_ORIGIN ? grows_precisely(goal, &result->where)
                                             : isinf(pole.value) && (isfinite(seen->value) || seen->doubt == 0);
  }
  const bool near = within(gap(found, seen->value), found, fmax(HARMLESS, 2 * goal->accuracy));
  if (!near || (searched == goal && !within(seen->doubt, found, HARMLESS / 10))) {
    return false;
  }
  result->doubt = seen->doubt;
  result->value = is_mean ? result->value : seen->value;
  return true;
}

/* A limit at the origin that was taken from further off is wrong by about what it changes over that distance. */
static void doubt_limit(const second *s, maximum *result) {
  if (s->goal.hole > s->first->hole && isfinite(result->value) && point_distance(&result->where) < 2 * s->goal.hole) {
    result->doubt += gap(result->value, objective_value(&s->goal, decide, point_scaled(result->where, 2))) / 2;
  }
}

/* For a value that no search has confirmed. */
static void settle(maximum *result, const reading *seen, const finder *how) {
  const double doubt = seen->doubt + (how->frequencies == 1 ? 0 : gap(result->value, seen->value));
  const double value = how->is_mean && isfinite(result->value) ? fmin(result->value, seen->value) : seen->value;
  *result = (maximum){value, result->where, isinf(value) && seen->doubt == 0 ? SINGULAR : BOUNDED, doubt};
}

bool search_confirmed(const objective *goal, const finder *how, maximum *result) {
  bool found = how->find(goal, how->context, result);
  if (!found || !goal->precise || result->value < 0 || team_is_stopped()) {
    return found;
  }
  if (goal->precise_work > MOST_WORK / 3) {
    result->doubt = NAN;
    return true;
  }
  pool memory = {0};
  second plain, s;
  reading seen = {0};
  found = start_second(&plain, goal, &memory) && start_second(&s, goal, &memory);
  for (int searches = 0; found && !holds(&plain, searches ? &s.goal : goal, how->is_mean, result, &seen); ++searches) {
    if (searches == 0 && how->frequencies != 1) {
      probe_ray(&s, &result->where, how->frequencies == 0 && !how->is_mean);
    } else {
      s.trusted = s.certain = s.plain = INFINITY;
      s.allowed = how->frequencies == 0 && !how->is_mean ? fmax(s.allowed, 20 * UNSEEN) : 0;
    }
    const double share = fmin(1, s.trusted / goal->reach[0]);
    const double values =
        how->frequencies > 0 ? how->frequencies * pow(share, goal->dim) : SEARCH_VALUES * fmax(share, 0.1);
    maximum again = {0};
    const bool close = within(gap(result->value, seen.value), seen.value, SEARCH_AIM); /* it is worth less work */
    const bool searched = searches < MOST_SEARCHES && how->frequencies != 1 &&
                          values * goal->precise_work < MOST_WORK / (close ? 10 : 1) && !team_is_stopped() &&
                          (found = how->find(&s.goal, how->context, &again));
    if (!searched || (s.allowed > 0 && again.value == 0 && seen.value > 0)) { /* or all values were left out */
      settle(result, &seen, how);
      break;
    }
    *result = again;
  }
  if (found) {
    doubt_limit(&s, result);
  }
  pool_free(&memory);
  return found;
}

void confirm_note(const char *name, const maximum *result, report *notes) {
  const double value = fabs(result->value), doubt = result->doubt;
  if (isnan(doubt)) {
    report_note(notes, "%s is not confirmed in higher precision, which would take too long at this size", name);
  } else if (!within(doubt, value, 5 * UNSEEN)) {
    const int digits = isfinite(value + doubt) && value > 0 ? (int)(floor(log10(value)) - ceil(log10(doubt)) + 1) : 0;
    if (digits > 0) {
      report_note(notes, "%s holds to %d digit%s, as %#.*g: it is uncertain by %.1g", name, digits,
                  digits > 1 ? "s" : "", digits, result->value, doubt);
    } else {
      report_note(notes, "no digit of %s holds: it is uncertain by %.1g", name, doubt);
    }
  }
}

report confirm_doubts(const char *notes) {
  report doubts = {""};
  for (size_t length = 0; *notes; notes += length + strspn(notes + length, "; ")) {
    length = strcspn(notes, ";");
    if (memmem(notes, length, "uncertain by", 12) || memmem(notes, length, "not confirmed", 13)) {
      report_note(&doubts, "%.*s", (int)length, notes);
    }
  }
  return doubts;
}
