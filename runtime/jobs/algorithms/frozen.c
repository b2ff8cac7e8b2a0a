#include "jobs/algorithms/frozen.h"

#include "base/team.h"
#include "method/grid/stencil.h"

enum {
  FEATURES = 10, /* weights whose extremes are tried */
  HALVINGS = 5,
  MOST_ROUNDS = 20,
  MOST_PLACES = 28 + 2 * FEATURES + 7 * MOST_ROUNDS
};

static const double TIE = 1e-5;

sama_status frozen_interior(const method *m, int level_count, sama_problem *problem, method *interior,
                            report *trouble) {
  *problem = *m->problem;
  problem->values[OPTION_H] = m->levels[0].inputs.h;
  problem->values[OPTION_WALLS] = problem->values[OPTION_THETA] = problem->values[OPTION_SAMPLES] = NAN;
  problem->values[OPTION_ANALYSIS_CELLS] = NAN;
  problem->values[OPTION_AT] = problem->at_count == problem->kernel->dim ? problem->values[OPTION_AT] : NAN;
  return method_settle_like(interior, problem, level_count, m, trouble);
}

static bool is_long(const method *m, const point *wave) { return point_distance(wave) < M_PI * m->levels[0].inputs.h; }

/* Weights that are frozen at different points of a stencil differ a little from grid to grid, and that can grow
 * without bound in waves that are longer than the domain. With `cut`, the longest wave is the domain's. */
static sama_status value_at(const algorithm *own, const method *m, const quantity *wanted, unsigned flags,
                            const double place[3], bool cut, bool guides, maximum *result, report *notes) {
  sama_problem problem = *m->problem;
  problem_freeze(&problem, place);
  problem.unconfirmed = problem.unconfirmed || guides;
  method moved;
  sama_status status = method_settle_like(&moved, &problem, m->level_count, m, notes);
  moved.frequencies = m->frequencies;
  moved.enough = m->enough;
  moved.most_cycles = m->most_cycles;
  moved.known_profile = guides ? NULL : m->known_profile;
  moved.threads = guides ? 1 : m->threads;
  if (status == SAMA_OK && cut) {
    int period[3];
    plan_cycle_period(m->kernel, m->level_count, period);
    moved.frequencies = (frequency_set){.kind = SAMPLED_FREQUENCIES, .counts = {1, 1, 1}};
    for (int axis = 0; axis < m->kernel->dim && axis < 3; ++axis) {
      const double periods = fmin(1 / (m->levels[0].inputs.h * period[axis]), m->kernel->dim == 3 ? 16 : 128);
      moved.frequencies.counts[axis] = problem_has_walls(&problem, axis) ? 1 : 2 * max_int(1, (int)lround(periods / 2));
    }
  }
  status = status == SAMA_OK ? own->value(&moved, wanted, flags, result, notes) : status;
  if (status == SAMA_OK && !cut && m->enough > 0 && result->value > m->enough && is_long(m, &result->where)) {
    moved.enough = 0; /* only the whole search shows whether that wave counts */
    status = own->value(&moved, wanted, flags, result, notes);
  }
  method_free(&moved);
  return status;
}

static bool needs_cut(const method *m, const maximum *found) {
  return m->frequencies.kind == ALL_FREQUENCIES &&
         (found->growth == GROWS_AT_ORIGIN || (found->growth == SINGULAR && is_long(m, &found->where)));
}

typedef struct place_search {
  const algorithm *own;
  const method *m;
  const quantity *wanted;
  _Atomic bool wants_cut;
  bool cut;
  int count, done; /* of the places */
  const double *places;
  double *values;
} place_search;

static void evaluate(void *context, int64_t item, int thread) {
  (void)thread;
  place_search *s = context;
  const int64_t index = s->done + item;
  maximum found = {0};
  report ignored = {""};
  const bool known =
      !team_is_stopped() && (s->cut || !s->wants_cut) &&
      value_at(s->own, s->m, s->wanted, 0, &s->places[3 * index], s->cut, true, &found, &ignored) == SAMA_OK;
  s->values[index] = known ? found.value : NAN;
  if (known && needs_cut(s->m, &found)) {
    s->wants_cut = true;
  }
}

/* All places take the same frequencies. */
static void evaluate_new(place_search *s) {
  team_share(s->m->threads, s->count - s->done, evaluate, s);
  if (s->wants_cut && !s->cut) {
    s->cut = true;
    s->done = 0;
    team_share(s->m->threads, s->count, evaluate, s);
  }
  s->done = s->count;
}

void frozen_values(const algorithm *own, const method *m, const quantity *wanted, const double *places, int count,
                   double *values) {
  evaluate_new(
      &(place_search){.own = own, .m = m, .wanted = wanted, .count = count, .places = places, .values = values});
}

/* Returns its number. */
static int add_place(place_search *s, double (*places)[3], const double place[3]) {
  int k = 0;
  while (k < s->count && (places[k][0] != place[0] || places[k][1] != place[1] || places[k][2] != place[2])) {
    ++k;
  }
  memmove(places[k], place, sizeof *places);
  s->count += k == s->count;
  return k;
}

/* What tells places apart in a row: its size, and each weight against that. */
static void find_features(coupling_row row, double shift, double features[FEATURES]) {
  double size = 1e-300;
  for (int k = 0; k < row.count; ++k) {
    size += cabs(shift * row.weights[k].mass + row.weights[k].stiffness);
  }
  features[0] = size;
  for (int k = 1; k < FEATURES; ++k) {
    const coupling *w =
        &row.weights[row.count < FEATURES ? min_int(k, row.count) - 1 : (k - 1) * row.count / (FEATURES - 1)];
    features[k] = row.count > 0 ? round(1e9 * creal(shift * w->mass + w->stiffness) / size) : 0;
  }
}

/* Goes over the rows of the grid, which must all be finite. A lattice could miss a thin layer, so the rows in which a
 * feature is least or greatest are tried too. */
static sama_status add_extremes(place_search *s, double (*places)[3], const bool frozen[3], report *trouble) {
  static const int UNIT[3] = {1, 1, 1}, ORIGIN[3] = {0};
  const method_level *level = s->m->levels;
  const double *position = level->shape->system->rows->unknowns->position;
  const bool on_nodes = boundary_discretization(s->m->kernel, 0) == SAMA_STENCIL;
  const int cells = (int)fmax(2, fmin(round(1 / level->inputs.h), frozen[0] && frozen[1] && frozen[2] ? 32 : 128));
  const int counts[3] = {frozen[0] ? cells : 1, frozen[1] ? cells : 1, frozen[2] ? cells : 1};
  pool memory = {0};
  const stencil rows = stencil_make(level->shape->system, level->c, UNIT, UNIT, &memory);
  double *c = TAKE(&memory, double, level->shape->coefficient_count);
  coupling_list list = {.memory = &memory};
  double best[2 * FEATURES], where[2 * FEATURES][3];
  sama_status status = SAMA_OK;
  bool first = true;
  for (int index = 0; status == SAMA_OK && !memory.failed && index < volume(counts); ++index) {
    sama_inputs inputs = level->inputs;
    double place[3], features[FEATURES];
    int cell[3];
    unflatten(index, counts, cell);
    for (int axis = 0; axis < 3; ++axis) {
      const double within = on_nodes ? position[axis] : 0.5;
      place[axis] = frozen[axis] ? fmax(cell[axis] + within, within > 0 ? 0 : 1) / cells : 0.5;
      inputs.place[axis] = frozen[axis] ? place[axis] : inputs.place[axis];
    }
    level->shape->coefficients(&inputs, c);
    find_features(stencil_row_for(&rows, ORIGIN, 0, c, &list), s->m->time.shift, features);
    status = isfinite(features[0]) ? SAMA_OK : method_refuse_weight(s->m, 0, inputs.place, trouble);
    for (int k = 0; k < 2 * FEATURES; ++k) {
      const double merit = k % 2 ? features[k / 2] : -features[k / 2];
      if (first || merit > best[k]) {
        best[k] = merit;
        memcpy(where[k], place, sizeof place);
      }
    }
    first = false;
  }
  for (int k = 0; status == SAMA_OK && !first && k < 2 * FEATURES; ++k) {
    add_place(s, places, where[k]);
  }
  status = status == SAMA_OK && memory.failed ? OUT_OF_MEMORY(trouble) : status;
  pool_free(&memory);
  return status;
}

static double badness(const place_search *s, int index) {
  return s->wanted->kind == EIG_MIN || s->wanted->kind == ELLIPTICITY ? -s->values[index] : s->values[index];
}

/* After it has evaluated the new places. The earliest wins a tie. */
static int worst_of(place_search *s) {
  evaluate_new(s);
  int worst = 0;
  for (int k = 1; k < s->count; ++k) {
    const double margin = isinf(s->values[worst]) ? 0 : TIE * fabs(s->values[worst]);
    worst = isnan(s->values[worst]) || badness(s, k) - badness(s, worst) > margin ? k : worst;
  }
  return worst;
}

/* Steps along each axis, and then along the diagonal that those point to, since a ridge may lie between the axes. */
static int step_from(place_search *s, double (*places)[3], int centre, const bool frozen[3], double step) {
  int sides[3][2];
  for (int k = 0; k < 6; ++k) {
    double next[3] = {places[centre][0], places[centre][1], places[centre][2]};
    next[k / 2] = fmax(0, fmin(1, next[k / 2] + (!frozen[k / 2] ? 0 : k % 2 ? step : -step)));
    sides[k / 2][k % 2] = add_place(s, places, next);
  }
  if (worst_of(s) == centre) {
    double diagonal[3];
    for (int axis = 0; axis < 3; ++axis) {
      diagonal[axis] = places[sides[axis][badness(s, sides[axis][1]) > badness(s, sides[axis][0])]][axis];
    }
    add_place(s, places, diagonal);
  }
  return worst_of(s);
}

/* A lattice over the closed domain, its middle first, and then steps of half the size round the worst so far. */
static sama_status find_place(place_search *s, double place[3], report *trouble) {
  double places[MOST_PLACES][3], values[MOST_PLACES] = {0};
  bool frozen[3];
  s->places = places[0];
  s->values = values;
  for (int axis = 0; axis < 3; ++axis) {
    frozen[axis] = problem_freezes(s->m->problem, axis);
  }
  const int side = frozen[0] && frozen[1] && frozen[2] ? 3 : 5;
  const int counts[3] = {frozen[0] ? side : 1, frozen[1] ? side : 1, frozen[2] ? side : 1};
  add_place(s, places, (const double[]){0.5, 0.5, 0.5});
  for (int index = 0, at[3]; index < volume(counts); ++index) {
    unflatten(index, counts, at);
    for (int axis = 0; axis < 3; ++axis) {
      place[axis] = frozen[axis] ? at[axis] / (side - 1.0) : 0.5;
    }
    add_place(s, places, place);
  }
  const sama_status status = add_extremes(s, places, frozen, trouble);
  int worst = status == SAMA_OK ? worst_of(s) : 0;
  for (int round = 0, halvings = 1;
       status == SAMA_OK && isfinite(values[worst]) && halvings <= HALVINGS && round < MOST_ROUNDS; ++round) {
    const int centre = worst;
    worst = step_from(s, places, centre, frozen, ldexp(1, -halvings) / (side - 1));
    halvings += worst == centre;
  }
  memcpy(place, places[worst], sizeof *places);
  s->places = s->values = NULL;
  return status;
}

sama_status frozen_value(const algorithm *own, const method *m, const quantity *wanted, unsigned flags, maximum *result,
                         report *notes) {
  if (!problem_freezes(m->problem, ANY_AXIS) || quantity_is_count(wanted)) {
    return own->value(m, wanted, flags, result, notes);
  }
  place_search s = {.own = own, .m = m, .wanted = wanted};
  double place[3];
  for (int axis = 0; axis < 3; ++axis) {
    place[axis] = problem_freezes(m->problem, axis) || !problem_has_walls(m->problem, axis)
                      ? m->levels[0].inputs.place[axis]
                      : 0.5;
  }
  *result = (maximum){.value = NAN};
  sama_status status = own->admits(m, wanted, notes);
  status = status == SAMA_OK && !problem_has(m->problem, OPTION_AT) ? find_place(&s, place, notes) : status;
  const report before = *notes;
  status = status == SAMA_OK ? value_at(own, m, wanted, flags, place, s.cut, false, result, notes) : status;
  if (status == SAMA_OK && !s.cut && needs_cut(m, result)) {
    *notes = before;
    status = value_at(own, m, wanted, flags, place, s.cut = true, false, result, notes);
  }
  if (status == SAMA_OK && s.cut) {
    report_note(notes,
                "%s leaves out the waves that are longer than the domain, in which frozen weights have no bound; "
                "--walls all needs no freezing",
                wanted->name);
  }
  if (m->known_place) {
    memcpy(m->known_place, place, sizeof place);
  }
  return status;
}
