#include "jobs/report/remedies.h"

#include <string.h>

enum {
  SCALAR = 1,
  SYSTEM = 2,
  ANY = 3,
  IN_TIME = 4,
  SWEPT = 8,
  LARGEST_BLOCK = 64 /* beyond which trying takes too long */
};

typedef struct candidate {
  const char *value;
  option_id option;
  int kinds, lowest_dim, highest_dim;
} candidate;

static const candidate candidates[] = {
    {"gs", OPTION_SMOOTHER, SCALAR, 1, 3},
    {"red-black", OPTION_SMOOTHER, SCALAR, 1, 3},
    {"zebra-x", OPTION_SMOOTHER, SCALAR, 2, 3},
    {"zebra-y", OPTION_SMOOTHER, SCALAR, 2, 3},
    {"zebra-z", OPTION_SMOOTHER, SCALAR, 3, 3},
    {"alternating-zebra", OPTION_SMOOTHER, SCALAR, 2, 2},
    {"alternating-line-symmetric", OPTION_SMOOTHER, SCALAR, 2, 2},
    {"alternating-plane", OPTION_SMOOTHER, SCALAR, 3, 3},
    {"ilu", OPTION_SMOOTHER, SCALAR, 2, 3},
    {"collective-gs", OPTION_SMOOTHER, SYSTEM, 1, 3},
    {"star-gs", OPTION_SMOOTHER, SYSTEM, 1, 3},
    {"element-gs", OPTION_SMOOTHER, SYSTEM, 1, 2},
    {"vanka-gs", OPTION_SMOOTHER, SYSTEM, 2, 2},
    {"galerkin", OPTION_COARSE, ANY, 1, 3},
    {"cubic", OPTION_PROLONGATION, SCALAR, 1, 3},
    {"F", OPTION_RELAX, IN_TIME, 1, 3},
    {"FCF", OPTION_RELAX, IN_TIME, 1, 3},
    {"2", OPTION_LEVELS, IN_TIME, 1, 3},
    {"F", OPTION_CYCLE, IN_TIME, 1, 3},
    {"be", OPTION_COARSE_TIME, IN_TIME, 1, 3},
    {"sdirk2", OPTION_COARSE_TIME, IN_TIME, 1, 3},
    {"1", OPTION_COARSEN, IN_TIME | SWEPT, 1, 3},
    {"be", OPTION_SWEEPER, SWEPT, 1, 3},
    {"lu", OPTION_SWEEPER, SWEPT, 1, 3},
    {"min-sr-ns", OPTION_SWEEPER, SWEPT, 1, 3},
    {"min-sr-s", OPTION_SWEEPER, SWEPT, 1, 3},
};

/* The arguments that analyze just this case. */
static arguments arguments_of_case(scan *s, int row, const method *m) {
  case_list *c = &s->cases;
  const request own = cases_request(c, row, "kernel");
  arguments a = {.command = &commands[0], .file_count = 1, .files = {own.path}, .text = own.text};
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    const char *value = axis->values.texts[axis_index(axis, row)];
    if (axis->option == OPTION_SET) {
      a.sets[a.set_count++] = pool_format(&c->memory, "%s=%s", axis->name, value);
    } else if (axis->option != AXIS_OF_FILES && (axis->option != OPTION_TIME || !problem_collocates(m->problem)) &&
               (options[axis->option].commands & FOR_ANALYZE)) {
      a.given[axis->option] = value;
    }
  }
  a.given[OPTION_THREADS] = c->arguments->given[OPTION_THREADS];
  const double *at = m->levels[0].inputs.place;
  a.given[OPTION_AT] =
      !problem_freezes(m->problem, ANY_AXIS)
          ? NULL
          : pool_format(&c->memory, &"%.17g,%.17g,%.17g"[6 * (3 - m->kernel->dim)], at[0], at[1], at[2]);
  a.given[OPTION_H] = pool_format(&c->memory, "%.17g", problem_width(m->problem));
  a.given[OPTION_LEVELS] =
      pool_format(&c->memory, "%d", problem_coarsens_time(m->problem) ? problem_levels(m->problem) : m->level_count);
  return a;
}

/* Another smoother starts from weights of 1. A value of NaN says that the change has no meaning. One whose factor for a
 * unit of work is above `to_beat` may be a lower bound. */
static remedy try_one(scan *s, arguments a, const candidate *change, const quantity *wanted, double to_beat) {
  const bool reweighed = change->option == OPTION_SMOOTHER;
  for (int id = OPTION_POST_SMOOTHER; reweighed && id < OPTION_COARSE; ++id) {
    a.given[id] = id == OPTION_OMEGA ? "1" : option_counts_sweeps((option_id)id) ? a.given[id] : NULL;
  }
  a.given[change->option] = change->value;
  case_list cases;
  sama_problem problem;
  method m = {0};
  maximum found = {0};
  report ignored = {""};
  bool known = cases_make(&cases, &a, s->cases.generator, &ignored) == SAMA_OK &&
               cases_problem(&cases, 0, &problem) == SAMA_OK && algorithm_method(&m, &problem, &ignored) == SAMA_OK;
  const double work = known ? algorithm_of(&problem)->work(&m) : NAN;
  m.enough = known && wanted->kind == RHO && to_beat > 0 ? 1.001 * pow(to_beat, work) : 0;
  known = known && algorithm_value(&m, wanted, 0, &found, &ignored) == SAMA_OK;
  const remedy result = {0, pool_format(&s->cases.memory, "--%s %s", options[change->option].name, change->value),
                         known ? found.value : NAN, work};
  method_free(&m);
  cases_free(&cases);
  return result;
}

remedy remedies_try(scan *s, int row, const method *m, const quantity *wanted, remedy now) {
  const arguments a = arguments_of_case(s, row, m);
  const int kind = problem_coarsens_steps(m->problem)             ? IN_TIME
                   : problem_collocates(m->problem)               ? SWEPT
                   : problem_coarsens_time(m->problem)            ? 0
                   : m->levels[0].shape->system->rows->count == 1 ? SCALAR
                                                                  : SYSTEM,
            dim = m->kernel->dim;
  double to_beat = fmin(pow(now.value, 1 / now.work), 1) - 0.005;
  int tried = 0;
  for (size_t k = 0; k < sizeof candidates / sizeof *candidates; ++k) {
    const candidate *change = &candidates[k];
    if ((change->kinds & kind) && dim >= change->lowest_dim && dim <= change->highest_dim &&
        algorithm_of(m->problem)->block_rows(m) <= LARGEST_BLOCK) {
      const remedy other = try_one(s, a, change, wanted, to_beat);
      tried += !isnan(other.value);
      if (pow(other.value, 1 / other.work) < to_beat) {
        now = other;
        to_beat = pow(other.value, 1 / other.work);
      }
    }
  }
  now.tried = tried;
  return now;
}
