#include "method/boundary.h"

#include "base/values.h"
#include "method/level.h"
#include "method/options.h"

#include <stdio.h>

const char *const SIDE_NAMES[SIDES] = {"left", "right", "bottom", "top", "back", "front"};

static const char *const KINDS[] = {"dirichlet", "periodic", "neumann", "robin", "ghost", NULL};
static const char SEPARATORS[] = " ;";

static const sama_walls *walls_of(const sama_kernel *kernel, int level) {
  return kernel->version >= 3 ? &kernel->walls[min_int(level, kernel->level_count - 1)] : NULL;
}

int boundary_field_count(const sama_kernel *kernel, int level) {
  return walls_of(kernel, level) ? walls_of(kernel, level)->field_count
                                 : kernel_level(kernel, level)->system->rows->count;
}

int boundary_field_of(const sama_kernel *kernel, int level, int unknown) {
  return walls_of(kernel, level) ? walls_of(kernel, level)->field_of[unknown] : unknown;
}

sama_discretization boundary_discretization(const sama_kernel *kernel, int level) {
  return walls_of(kernel, level)                     ? walls_of(kernel, level)->kind
         : kernel->version == 2 && kernel->order > 0 ? SAMA_ELEMENTS
                                                     : SAMA_STENCIL;
}

static sama_field field_of(const sama_kernel *kernel, int level, int index) {
  const char *name = walls_of(kernel, level) ? NULL : kernel_level(kernel, level)->system->rows->unknowns[index].name;
  return name ? (sama_field){.name = name, .group = name} : walls_of(kernel, level)->fields[index];
}

/* One item of --boundary, as in neumann, top=robin:10 or p.all=ghost:-2:1/3. */
typedef struct wall_setting {
  const char *field; /* or NULL for all */
  unsigned sides;
  wall_rule rule;
} wall_setting;

static bool answers(const sama_field *field, const char *name) {
  return !name || strcasecmp(field->name, name) == 0 || strcasecmp(field->group, name) == 0;
}

static sama_status read_target(const sama_kernel *kernel, const char *word, wall_setting *s, report *trouble) {
  const char *names[SIDES + 2] = {"all"};
  unsigned sides = strcasecmp(word, "all") == 0 ? s->sides : 0;
  for (int side = 0; side < min_int(2 * kernel->dim, SIDES); ++side) {
    names[side + 1] = SIDE_NAMES[side];
    sides |= strcasecmp(word, SIDE_NAMES[side]) == 0 ? 1U << side : 0;
  }
  for (int k = 0; !sides && !s->field && k < boundary_field_count(kernel, 0); ++k) {
    const sama_field field = field_of(kernel, 0, k);
    if (answers(&field, word)) {
      s->field = strcasecmp(field.name, word) == 0 ? field.name : field.group;
      return SAMA_OK;
    }
  }
  for (int axis = 0; !sides && axis < kernel->dim; ++axis) {
    sides = (word[0] | 32) == 'x' + axis && !word[1] ? 3U << 2 * axis : 0;
  }
  s->sides = sides;
  if (!sides) {
    report_set(trouble, "--boundary names '%.40s', which is neither a field of %s nor a side", word, kernel->name);
    report_suggest(trouble, word, names, 2 * kernel->dim + 1);
  }
  return sides ? SAMA_OK : SAMA_BAD_INPUT;
}

/* 10, -40i or 1+2i. It overwrites the text. */
static bool read_complex(char *text, cdouble *value) {
  double re = 0, im = 0;
  const size_t length = strlen(text);
  if (read_number(text, &re) || length == 0 || !strchr("ij", text[length - 1])) {
    *value = re;
    return read_number(text, &re);
  }
  text[length - 1] = 0;
  char *sign = text + length - 1;
  while (sign > text && !(*sign && strchr("+-", *sign) && !strchr("eE^", sign[-1]))) {
    --sign;
  }
  const char *digits = sign + (*sign == '+' || *sign == '-');
  im = *sign == '-' ? -1 : 1;
  double size = 1;
  const bool valid = !*digits || read_number(digits, &size);
  *sign = 0;
  const bool whole = sign == text || read_number(text, &re);
  *value = CMPLX(re, im * size);
  return valid && whole;
}

static sama_status read_rule(char *text, wall_rule *rule, report *trouble) {
  char *rest = text;
  int kind = 0, count = 0;
  const char *word = strsep(&rest, ":(");
  const sama_status status =
      word_find("boundary", strcasecmp(word, "natural") ? word : "neumann", KINDS, &kind, trouble);
  bool valid = true;
  for (char *number = NULL; rest && *rest && valid && (number = strsep(&rest, ":)")); ++count) {
    valid = count < MOST_GHOST_WEIGHTS && read_complex(number, &rule->typed[count]);
  }
  rule->condition = (sama_condition){(sama_condition_kind)kind, count > 0, count, NULL, "--boundary"};
  return status != SAMA_OK || (valid && (kind == SAMA_GHOST ? count > 0 : count == (kind == SAMA_ROBIN)))
             ? status
             : BAD_INPUT(trouble, "--boundary %s takes %s", KINDS[kind],
                         kind == SAMA_ROBIN   ? "the a of du/dn + a u = 0, as in robin:10 or robin:-40i"
                         : kind == SAMA_GHOST ? "1 to 8 weights, as in ghost:-2:1/3"
                                              : "no value");
}

/* Reads the item at *text, and moves past it. */
static sama_status read_setting(const sama_kernel *kernel, const char **text, wall_setting *s, report *trouble) {
  char item[BOUNDARY_TEXT];
  const size_t length = strcspn(*text, SEPARATORS);
  snprintf(item, sizeof item, "%.*s", (int)length, *text);
  *text += length + strspn(*text + length, SEPARATORS);
  *s = (wall_setting){.sides = (1U << 2 * kernel->dim) - 1};
  char *rule = item, *targets = strchr(item, '=') ? strsep(&rule, "=") : NULL;
  sama_status status = read_rule(rule, &s->rule, trouble);
  while (status == SAMA_OK && targets) {
    status = read_target(kernel, strsep(&targets, "."), s, trouble);
  }
  if (s->rule.condition.kind == SAMA_PERIODIC) { /* it takes the opposite side with it */
    s->sides |= (s->sides & 0x15U) << 1U | (s->sides & 0x2AU) >> 1U;
  }
  return status;
}

/* A field that the finest level lacks takes after the one of its rank there. */
wall_rule boundary_rule(const sama_kernel *kernel, const char *text, int level, int field, int side) {
  const sama_field own = field_of(kernel, level, field);
  sama_field model = field_of(kernel, 0, min_int(field, boundary_field_count(kernel, 0) - 1));
  for (int k = 0; *text && level > 0 && k < boundary_field_count(kernel, 0); ++k) {
    model = strcmp(field_of(kernel, 0, k).name, own.name) == 0 ? own : model;
  }
  wall_rule rule = {.condition = own.sides[side]};
  wall_setting s;
  report ignored;
  while (*text && read_setting(kernel, &text, &s, &ignored) == SAMA_OK) {
    rule = s.sides & 1U << side && answers(&model, s.field) ? s.rule : rule;
  }
  return rule;
}

sama_status boundary_check(const sama_kernel *kernel, const char *text, report *trouble) {
  sama_status status = strlen(text) < BOUNDARY_TEXT && text[0]
                           ? SAMA_OK
                           : BAD_INPUT(trouble, "--boundary takes 1 to %d characters", BOUNDARY_TEXT - 1);
  wall_setting s;
  for (const char *rest = text; status == SAMA_OK && *rest;) {
    status = read_setting(kernel, &rest, &s, trouble);
  }
  for (int axis = 0; status == SAMA_OK && axis < kernel->dim; ++axis) {
    const int count = 2 * boundary_field_count(kernel, 0);
    int periodic = 0;
    for (int k = 0; k < count; ++k) {
      periodic += boundary_rule(kernel, text, 0, k / 2, 2 * axis + k % 2).condition.kind == SAMA_PERIODIC;
    }
    status = periodic % count == 0 ? SAMA_OK
                                   : BAD_INPUT(trouble,
                                               "with --boundary %s, the %c axis would be periodic on one side or for "
                                               "some fields alone",
                                               text, 'x' + axis);
  }
  return status;
}

static bool has_unknown_at(const sama_kernel *kernel, int level, int field, int axis, double position) {
  const sama_space *space = kernel_level(kernel, level)->system->rows;
  bool found = false;
  for (int k = 0; !found && k < space->count; ++k) {
    found = boundary_field_of(kernel, level, k) == field && fabs(space->unknowns[k].position[axis] - position) < 1e-9;
  }
  return found;
}

bool boundary_is_discontinuous(const sama_kernel *kernel, int level, int field, int axis) {
  return has_unknown_at(kernel, level, field, axis, 1);
}

bool boundary_reaches_upper_wall(const sama_kernel *kernel, const char *text, int level, int axis) {
  bool found = false;
  for (int field = 0; !found && field < boundary_field_count(kernel, level); ++field) {
    found = boundary_rule(kernel, text, level, field, 2 * axis + 1).condition.kind > SAMA_PERIODIC &&
            has_unknown_at(kernel, level, field, axis, 0) && !boundary_is_discontinuous(kernel, level, field, axis);
  }
  return found;
}

bool boundary_has_upper_patches(const sama_kernel *kernel, int axis) {
  bool found = false;
  for (int k = 0;
       !found && boundary_discretization(kernel, 0) != SAMA_STENCIL && level_smoother_operator(kernel->levels, k);
       ++k) {
    const sama_space *patches = level_smoother_operator(kernel->levels, k)->rows;
    for (int copy = 0; copy < patches->count; ++copy) {
      found = found || patches->unknowns[copy].position[axis] < -1e-9;
    }
  }
  return found;
}

cdouble rule_value(const wall_rule *rule, int index, const double *c) {
  const sama_value *value = rule->condition.values ? &rule->condition.values[index] : NULL;
  return value ? CMPLX(value->factor[0] * c[value->coefficient[0]], value->factor[1] * c[value->coefficient[1]])
               : rule->typed[index];
}

bool boundary_is_real(const sama_kernel *kernel, const char *text) {
  bool real = true;
  for (int k = 0; k < SIDES * boundary_field_count(kernel, 0); ++k) {
    const wall_rule rule = boundary_rule(kernel, text, 0, k / SIDES, k % SIDES);
    for (int index = 0; index < rule.condition.layers * rule.condition.count; ++index) {
      real = real && (rule.condition.values ? rule.condition.values[index].factor[1] : cimag(rule.typed[index])) == 0;
    }
  }
  return real;
}

const char *boundary_word(const sama_kernel *kernel, const char *text, unsigned sides) {
  const char *word = NULL;
  for (int k = 0; k < SIDES * boundary_field_count(kernel, 0); ++k) {
    if (k % SIDES < 2 * kernel->dim && sides & 1U << k % SIDES) {
      const char *own = KINDS[boundary_rule(kernel, text, 0, k / SIDES, k % SIDES).condition.kind];
      word = !word || word == own ? own : "mixed";
    }
  }
  return word ? word : KINDS[SAMA_DIRICHLET];
}
