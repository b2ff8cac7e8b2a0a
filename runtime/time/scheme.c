#include "base/values.h"
#include "time/family.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
static const time_scheme schemes[] = {
    {"steady", &multistep_family, 1,  0, 1},
    {"cn",     &multistep_family, 1,  1, 0.5},
    {"be",     &multistep_family, 1,  1, 1},
    {"theta:", &multistep_family, 1,  1, 0},
    {"bdf2",   &multistep_family, 1,  2, 1},
    {"bdf3",   &multistep_family, 1,  3, 1},
    {"bdf4",   &multistep_family, 1,  4, 1},
    {"bdf5",   &multistep_family, 1,  5, 1},
    {"radau2", &radau_family,     2,  1, 1},
    {"radau3", &radau_family,     3,  1, 1},
    {"l1:",    &l1_family,        1, -1, 1},
};

static const char *const aliases[][2] = {
    {"bdf1", "be"}, {"backward-euler", "be"}, {"implicit-euler", "be"}, {"radau1", "be"}, {"crank-nicolson", "cn"},
    {"trapezoidal", "cn"}, {"stationary", "steady"}, {NULL, NULL},
};
/* clang-format on */

enum { SCHEME_COUNT = sizeof schemes / sizeof *schemes };

static bool is_fractional(const time_choice *choice) { return choice->scheme->differences < 0; }

const char *time_scheme_name(int index) { return index < SCHEME_COUNT ? schemes[index].name : NULL; }

sama_status time_choose(const char *text, time_choice *choice, report *trouble) {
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
    *choice = (time_choice){&schemes[k], schemes[k].weight};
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
    write_number(argument, choice->argument);
  }
  snprintf(text, 48, "%s%s", choice->scheme->name, argument);
}

bool time_is_steady(const time_choice *choice) { return choice->scheme->differences == 0; }

double time_scale(const time_choice *choice, double tau) {
  return is_fractional(choice) ? pow(tau, choice->argument) : tau;
}

void time_rule_start(time_rule *rule, const time_choice *choice, double scale, int steps) {
  const time_scheme *scheme = choice->scheme;
  *rule = (time_rule){.choice = *choice,
                      .steps = time_is_steady(choice) ? 1 : steps,
                      .stages = scheme->stages,
                      .start_steps = min_int(steps, max_int(0, scheme->differences - 1)),
                      .scale = scale,
                      .tau = is_fractional(choice) ? pow(scale, 1 / choice->argument) : scale};
  rule->terms = is_fractional(choice) ? steps : min_int(rule->steps, scheme->differences + 1);
  radau_nodes(rule->stages, rule->nodes);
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

double time_instability(const time_rule *rule, cdouble ratio) {
  return rule->choice.scheme->family->instability(&rule->choice, ratio * rule->scale);
}
