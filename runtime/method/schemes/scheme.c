#include "method/schemes/scheme.h"

#include "base/values.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define ROOT3 1.7320508075688772935
#define ROOT6 2.4494897427831780982
#define GAMMA2 0.29289321881345247560 /* 1 - 1 / sqrt 2 */
#define GAMMA3 0.43586652150845899942 /* the middle root of x^3 - 3 x^2 + 3 x / 2 - 1 / 6 */
#define SDIRK3_WEIGHTS -(6 * GAMMA3 * GAMMA3 - 16 * GAMMA3 + 1) / 4, (6 * GAMMA3 * GAMMA3 - 20 * GAMMA3 + 5) / 4, GAMMA3
#define RADAU3_WEIGHTS (16 - ROOT6) / 36, (16 + ROOT6) / 36, 1.0 / 9

/* clang-format off */
static const double radau2[] = {5.0 / 12, -1.0 / 12,   0.75, 0.25,   0.75, 0.25};
static const double radau3[] = {(88 - 7 * ROOT6) / 360, (296 - 169 * ROOT6) / 1800, (-2 + 3 * ROOT6) / 225,
                                (296 + 169 * ROOT6) / 1800, (88 + 7 * ROOT6) / 360, (-2 - 3 * ROOT6) / 225,
                                RADAU3_WEIGHTS,   RADAU3_WEIGHTS};
static const double sdirk2[] = {GAMMA2, 0,   1 - GAMMA2, GAMMA2,   1 - GAMMA2, GAMMA2};
static const double sdirk3[] = {GAMMA3, 0, 0,   (1 - GAMMA3) / 2, GAMMA3, 0,   SDIRK3_WEIGHTS,   SDIRK3_WEIGHTS};
static const double gauss2[] = {0.25, 0.25 - ROOT3 / 6,   0.25 + ROOT3 / 6, 0.25,   0.5, 0.5};
static const double rk4[] = {0, 0, 0, 0,   0.5, 0, 0, 0,   0, 0.5, 0, 0,   0, 0, 1, 0,   1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
static const double imex1[2][6] = {{0, 0,   0, 1,   0, 1}, {0, 0,   1, 0,   1, 0}};
static const double ars222[2][12] = {{0, 0, 0,   0, GAMMA2, 0,   0, 1 - GAMMA2, GAMMA2,   0, 1 - GAMMA2, GAMMA2},
                                     {0, 0, 0,   GAMMA2, 0, 0,   GAMMA2 - 1, 2 - GAMMA2, 0,   GAMMA2 - 1, 2 - GAMMA2, 0}};

static const time_scheme schemes[] = {
    {"steady",  &multistep_family,   1,  0, 1,   NULL,   NULL, ON_THE_GRID},
    {"cn",      &multistep_family,   1,  1, 0.5, NULL,   NULL, ON_THE_GRID},
    {"be",      &multistep_family,   1,  1, 1,   NULL,   NULL, ON_THE_GRID},
    {"fe",      &multistep_family,   1,  1, 0,   NULL,   NULL, ON_THE_GRID},
    {"theta:",  &multistep_family,   1,  1, 0,   NULL,   NULL, ON_THE_GRID},
    {"bdf2",    &multistep_family,   1,  2, 1,   NULL,   NULL, ON_THE_GRID},
    {"bdf3",    &multistep_family,   1,  3, 1,   NULL,   NULL, ON_THE_GRID},
    {"bdf4",    &multistep_family,   1,  4, 1,   NULL,   NULL, ON_THE_GRID},
    {"bdf5",    &multistep_family,   1,  5, 1,   NULL,   NULL, ON_THE_GRID},
    {"radau2",  &runge_kutta_family, 2,  1, 1,   radau2, NULL, ON_THE_GRID},
    {"radau3",  &runge_kutta_family, 3,  1, 1,   radau3, NULL, ON_THE_GRID},
    {"sdirk2",  &runge_kutta_family, 2,  1, 1,   sdirk2, NULL, ON_THE_GRID},
    {"sdirk3",  &runge_kutta_family, 3,  1, 1,   sdirk3, NULL, ON_THE_GRID},
    {"gauss2",  &runge_kutta_family, 2,  1, 1,   gauss2, NULL, ON_THE_GRID},
    {"rk4",     &runge_kutta_family, 4,  1, 0,   rk4,    NULL, ON_THE_GRID},
    {"tableau", &runge_kutta_family, 0,  1, 0,   NULL,   NULL, ON_THE_GRID}, /* the file's */
    {"exact",   NULL,                1,  1, 1,   NULL,   NULL, ON_THE_GRID},
    {"l1:",     &l1_family,          1, -1, 1,   NULL,   NULL, ON_THE_GRID},
    {"imex1",   &runge_kutta_family, 2,  1, 0,   imex1[0],  imex1[1],  ON_THE_GRID},
    {"ars222",  &runge_kutta_family, 3,  1, 0,   ars222[0], ars222[1], ON_THE_GRID},
    {"semi-lagrangian:",           &multistep_family, 1, 1, 0, NULL, NULL, SEMI_LAGRANGIAN},
    {"semi-lagrangian-corrected:", &multistep_family, 1, 1, 0, NULL, NULL, CORRECTED},
};

static const char *const aliases[][2] = {
    {"bdf1", "be"}, {"backward-euler", "be"}, {"implicit-euler", "be"}, {"radau1", "be"}, {"crank-nicolson", "cn"},
    {"trapezoidal", "cn"}, {"stationary", "steady"}, {"forward-euler", "fe"}, {"explicit-euler", "fe"},
    {NULL, NULL},
};
/* clang-format on */

enum { SCHEME_COUNT = sizeof schemes / sizeof *schemes };

static bool is_fractional(const time_choice *choice) { return choice->scheme->differences < 0; }

const char *time_scheme_name(int index) { return index < SCHEME_COUNT ? schemes[index].name : NULL; }

static sama_status read_order(const char *text, const char *digits, time_choice *choice, report *trouble) {
  double order = 0;
  if (!*digits || !read_number(digits + 1, &order) || order != floor(order) || order < 1 ||
      order > HIGHEST_INTERPOLATION) {
    return BAD_INPUT(trouble, "'%.60s' needs the degree of the interpolation after the colon, from 1 to %d, as in %s3",
                     text, HIGHEST_INTERPOLATION, choice->scheme->name);
  }
  choice->order = (int)order;
  return time_is_corrected(choice) && choice->order % 2 == 0
             ? BAD_INPUT(trouble,
                         "the correction is a diffusion, which matches the error of an odd degree alone; use %s%d",
                         choice->scheme->name, choice->order + 1)
             : SAMA_OK;
}

sama_status time_choose(const char *text, const sama_kernel *kernel, time_choice *choice, report *trouble) {
  for (int k = 0; aliases[k][0]; ++k) {
    text = strcasecmp(text, aliases[k][0]) == 0 ? aliases[k][1] : text;
  }
  const size_t length = strcspn(text, ":");
  const char *names[SCHEME_COUNT];
  for (int k = 0; k < SCHEME_COUNT; ++k) {
    names[k] = schemes[k].name;
    if (strcspn(names[k], ":") != length || strncasecmp(text, names[k], length) != 0) {
      continue;
    }
    *choice = (time_choice){&schemes[k],        schemes[k].weight,           schemes[k].stages,
                            schemes[k].tableau, schemes[k].explicit_tableau, 0};
    if (choice->stages == 0 && (kernel->version < 2 || !kernel->tableau)) {
      return BAD_INPUT(trouble, "%s has no tableau; give it one, as in tableau = { A = { { 1 / 2 } }, b = { 1 } }",
                       kernel->name);
    }
    if (choice->stages == 0) {
      choice->stages = kernel->stages;
      choice->tableau = kernel->tableau;
      choice->explicit_tableau = kernel->version >= 3 ? kernel->explicit_tableau : NULL;
    }
    if (time_is_semi_lagrangian(choice)) {
      return read_order(text, text + length, choice, trouble);
    }
    if (!names[k][length]) {
      return text[length] ? BAD_INPUT(trouble, "the time scheme '%s' takes no argument", names[k]) : SAMA_OK;
    }
    const bool open = is_fractional(choice);
    if (!text[length] || !read_number(text + length + 1, &choice->argument) || choice->argument < 0 ||
        choice->argument > 1 || (open && (choice->argument == 0 || choice->argument == 1))) {
      return BAD_INPUT(trouble, "'%s' needs a number %s after the colon, as in %s0.6", text,
                       open ? "strictly between 0 and 1" : "from 0 to 1", names[k]);
    }
    return SAMA_OK;
  }
  report_set(trouble, "unknown time scheme '%.80s'", text);
  report_choices(trouble, names, SCHEME_COUNT);
  return SAMA_BAD_INPUT;
}

void time_describe(const time_choice *choice, char text[48]) {
  char argument[32] = "";
  if (strchr(choice->scheme->name, ':')) {
    write_number(argument, choice->order ? choice->order : choice->argument);
  }
  snprintf(text, 48, "%s%s", choice->scheme->name, argument);
}

bool time_is_steady(const time_choice *choice) { return choice->scheme->differences == 0; }

bool time_is_galerkin(const time_choice *choice) {
  return choice->tableau == radau2 || choice->tableau == radau3 ||
         (choice->scheme->family == &multistep_family && time_is_one_step(choice) && choice->argument == 1);
}

bool time_may_be_unstable(const time_choice *choice) {
  return time_is_semi_lagrangian(choice) ? time_is_corrected(choice)
                                         : choice->argument < 0.5 || choice->scheme->differences > 2;
}

bool time_has_series(const time_choice *choice) {
  return !time_is_exponential(choice) && !time_is_imex(choice) && !time_is_semi_lagrangian(choice) &&
         (!choice->tableau || runge_kutta_has_series(choice));
}

int time_tableau(const time_choice *choice, double *tableau) {
  const double theta[] = {choice->argument, 1}; /* for a linear problem, this takes the same step */
  memcpy(tableau, choice->tableau ? choice->tableau : theta,
         sizeof *tableau * (size_t)(choice->stages * (choice->stages + 1)));
  return time_is_exponential(choice) ? 0 : choice->stages;
}

double time_scale(const time_choice *choice, double tau) {
  return is_fractional(choice) ? pow(tau, choice->argument) : tau;
}

void time_rule_start(time_rule *rule, const time_choice *choice, double scale, int steps) {
  const time_choice plain = {&schemes[2], 1, 1, NULL, NULL, 0};
  choice = time_has_series(choice) ? choice : &plain;
  const time_scheme *scheme = choice->scheme;
  *rule = (time_rule){.choice = *choice,
                      .steps = time_is_steady(choice) ? 1 : steps,
                      .stages = choice->stages,
                      .start_steps = min_int(steps, max_int(0, scheme->differences - 1)),
                      .scale = scale,
                      .tau = is_fractional(choice) ? pow(scale, 1 / choice->argument) : scale};
  rule->terms = is_fractional(choice) ? steps : min_int(rule->steps, scheme->differences + 1);
  for (int k = 0; k < rule->stages * rule->stages; ++k) {
    rule->nodes[k / rule->stages] += choice->tableau ? choice->tableau[k] : 1;
  }
  time_pairs first;
  time_at(rule, AT_ZERO, &first);
  for (int stage = 0; stage < rule->stages; ++stage) {
    rule->shift += cabs(first.a[stage]) / fmax(cabs(first.b), 1e-8) / rule->stages;
  }
}

void time_term(const time_rule *rule, int term, double *a, double *b) {
  rule->choice.scheme->family->term(&rule->choice, term, a, b);
  for (int k = 0; k < rule->stages * rule->stages; ++k) {
    a[k] /= rule->scale;
  }
}

void time_at(const time_rule *rule, cdouble log_z, time_pairs *pairs) {
  pairs->b = pairs->projectors[0][0] = 1;
  rule->choice.scheme->family->at(&rule->choice, log_z, pairs);
  for (int stage = 0; stage < rule->stages; ++stage) {
    pairs->a[stage] /= rule->scale;
  }
}

cdouble time_first_point(const time_rule *rule) {
  time_pairs first;
  time_at(rule, AT_ZERO, &first);
  double squares = 0;
  for (int k = 0; k < rule->stages * rule->stages * rule->stages; ++k) {
    squares += norm2(first.projectors[k % rule->stages][k / rule->stages]);
  }
  return squares < 1e10 ? AT_ZERO : CMPLX(log(1e-9), 1);
}

double time_instability(const time_rule *rule, cdouble ratio) {
  return rule->choice.scheme->family->instability(&rule->choice, ratio * rule->scale);
}
