/* The boundary conditions of a problem: those of its file, as far as --boundary leaves them. */
#pragma once

#include "base/numeric.h"
#include "base/report.h"

#include <stdbool.h>

enum { SIDES = 6, MOST_GHOST_WEIGHTS = 8, BOUNDARY_TEXT = 200 };

extern const char *const SIDE_NAMES[SIDES];

typedef struct wall_rule {
  sama_condition condition; /* without values, it has the typed ones */
  cdouble typed[MOST_GHOST_WEIGHTS];
} wall_rule;

/* Refuses a text for --boundary that has no meaning for a kernel. */
sama_status boundary_check(const sama_kernel *kernel, const char *text, report *trouble);

/* Those of level `level` of a kernel. In one of an earlier version, each unknown is a field. */
int boundary_field_count(const sama_kernel *kernel, int level);
int boundary_field_of(const sama_kernel *kernel, int level, int unknown);
sama_discretization boundary_discretization(const sama_kernel *kernel, int level);

/* `text` is that of --boundary, or empty. */
wall_rule boundary_rule(const sama_kernel *kernel, const char *text, int level, int field, int side);

/* Whether a field has unknowns at both ends of a cell along an axis, so that the next cell's are others. */
bool boundary_is_discontinuous(const sama_kernel *kernel, int level, int field, int axis);

/* Whether unknowns lie on the upper wall of an axis, which belong to a cell beyond it. */
bool boundary_reaches_upper_wall(const sama_kernel *kernel, const char *text, int level, int axis);

/* Whether elements are smoothed on patches that reach back from their cell, as a star does. Then the vertices on an
 * upper wall have patches too. */
bool boundary_has_upper_patches(const sama_kernel *kernel, int axis);

/* Value `index` of a rule, for the coefficients of its level. */
cdouble rule_value(const wall_rule *rule, int index, const double *c);

/* Whether the rules have no complex value. */
bool boundary_is_real(const sama_kernel *kernel, const char *text);

/* The one word for the conditions on some sides, which are bits; "mixed" if they differ. */
const char *boundary_word(const sama_kernel *kernel, const char *text, unsigned sides);
