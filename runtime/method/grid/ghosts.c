#include "method/grid/ghosts.h"

#include <stdio.h>

static const double NEAR = 1e-9;

/* A weight that reads past one wall. */
typedef struct ghost {
  const grid_matrix *m;
  const int *cell;
  int axis, side;
  double depth; /* in cells */
  coupling w;
  row_room *room;
} ghost;

const double *wall_coefficients(const finite_grid *g, const double where[3], int side, row_room *room) {
  if (!kernel_varies(g->method->kernel, ANY_AXIS) || !g->method->kernel->walls_vary) {
    return grid_level_of(g)->c;
  }
  sama_inputs inputs = grid_inputs_at(g, where);
  inputs.place[side / 2] = side % 2;
  grid_level_of(g)->shape->coefficients(&inputs, room->wall_c);
  return room->wall_c;
}

static const wall_rule *rule_of(const ghost *g) { return grid_rule(g->m->columns, g->w.column, g->side); }

static void refuse(const ghost *g, const char *why) {
  if (g->room->status == SAMA_OK) {
    g->room->status = BAD_INPUT(g->room->trouble, "the condition for '%s' on the side '%s' %s",
                                g->m->op->columns->unknowns[g->w.column].name, SIDE_NAMES[g->side], why);
    report_locate(g->room->trouble, rule_of(g)->condition.place);
  }
}

/* The unknown of the ghost's field that lies `depth` cells inside the wall, straight across from it. */
static bool find_across(const ghost *g, double depth, coupling *found) {
  const finite_grid *on = g->m->columns;
  const double place = g->side % 2 ? on->cells[g->axis] - depth : depth;
  const double *own = on->space->unknowns[g->w.column].position;
  const bool broken = on->broken[on->fields[g->w.column]][g->axis] && rule_of(g)->condition.kind != SAMA_DIRICHLET;
  for (int k = 0; k < on->space->count; ++k) {
    const int unknown = (g->w.column + k) % on->space->count;
    const double *position = on->space->unknowns[unknown].position, cell = round(place - position[g->axis]);
    bool matches = on->fields[unknown] == on->fields[g->w.column] && fabs(place - position[g->axis] - cell) < NEAR &&
                   !(broken && fabs(position[g->axis] + own[g->axis] - 1) > NEAR);
    for (int axis = 0; axis < 3; ++axis) {
      matches = matches && (axis == g->axis || fabs(position[axis] - own[axis]) < NEAR);
    }
    if (matches) {
      *found = g->w;
      found->column = unknown;
      found->offset[g->axis] = (int)cell - matrix_base(g->m, g->cell, g->axis);
      return true;
    }
  }
  return false;
}

static void add_across(const ghost *g, double depth, cdouble factor) {
  coupling w;
  if (!find_across(g, depth, &w)) {
    refuse(g, "needs unknowns that are mirror images of each other about the wall; write the problem as a weak form");
    return;
  }
  w.mass *= factor;
  w.stiffness *= factor;
  ghosts_add(g->m, g->cell, w, g->room);
}

static const double *coefficients_of(const ghost *g) {
  double where[3];
  for (int axis = 0; axis < 3; ++axis) {
    where[axis] =
        matrix_base(g->m, g->cell, axis) + g->w.offset[axis] + g->m->op->columns->unknowns[g->w.column].position[axis];
  }
  return wall_coefficients(g->m->columns, where, g->side, g->room);
}

/* Central differences about the wall. A restriction takes the coarse width, as the prolongation does. */
static void add_robin(const ghost *g) {
  const sama_inputs *in = &grid_level_of(g->m->role == ROLE_RESTRICTION ? g->m->rows : g->m->columns)->inputs;
  const cdouble reach = rule_value(rule_of(g), 0, coefficients_of(g)) * g->depth *
                        (g->axis == 0   ? in->hx
                         : g->axis == 1 ? in->hy
                                        : in->hz);
  coupling on_wall;
  if (g->depth > NEAR && find_across(g, 0, &on_wall)) {
    add_across(g, g->depth, 1);
    add_across(g, 0, -2 * reach);
  } else {
    add_across(g, g->depth, (1 - reach) / (1 + reach));
  }
}

static void add_by_rule(const ghost *g) {
  const wall_rule *rule = rule_of(g);
  const double first = g->m->op->columns->unknowns[g->w.column].position[g->axis];
  const int layer = (int)ceil(g->depth - NEAR) - 1;
  char why[200];
  if (first != 0 && first != 0.5) {
    refuse(g, "is a ghost rule, which needs unknowns on nodes or on cell centres");
  } else if (layer >= rule->condition.layers) {
    snprintf(
        why, sizeof why,
        "is a ghost rule for %d layer%s, and the %s reads %d cells deep; give a list of weights for each layer, as "
        "in ghost { { 1 }, { 0, 1 } }",
        rule->condition.layers, rule->condition.layers > 1 ? "s" : "",
        g->m->role == ROLE_SYSTEM        ? "stencil"
        : g->m->role == ROLE_RESTRICTION ? "restriction"
                                         : "prolongation",
        layer + 1);
    refuse(g, why);
  }
  cdouble values[MOST_GHOST_WEIGHTS] = {0};
  for (int k = 0; g->room->status == SAMA_OK && k < rule->condition.count; ++k) {
    values[k] = rule_value(rule, layer * rule->condition.count + k, coefficients_of(g));
  }
  for (int k = 0; g->room->status == SAMA_OK && k < rule->condition.count; ++k) {
    if (first + k <= g->m->columns->cells[g->axis]) {
      add_across(g, first + k, values[k]);
    } else if (values[k] != 0) {
      snprintf(why, sizeof why, "reads %d unknowns, and grid %d has only %d cells; use fewer --levels", k + 1,
               g->m->columns->level + 1, g->m->columns->cells[g->axis]);
      refuse(g, why);
    }
  }
}

static void add_ghost(const ghost *g) {
  const sama_condition_kind kind = rule_of(g)->condition.kind;
  const double position = g->m->op->columns->unknowns[g->w.column].position[g->axis];
  const bool restricts = g->m->role == ROLE_RESTRICTION, natural = g->m->columns->kind == SAMA_ELEMENTS;
  coupling on_wall;
  if (kind == SAMA_DIRICHLET) {
    if (g->depth > NEAR && (position == 0 || position == 0.5)) {
      add_across(g, g->depth, -1);
    }
  } else if (natural && restricts) {
    return; /* no element lies there */
  } else if (kind == SAMA_NEUMANN || natural || (restricts && find_across(g, 0, &on_wall))) {
    add_across(g, g->depth, 1);
  } else if (kind == SAMA_ROBIN) {
    add_robin(g);
  } else {
    add_by_rule(g);
  }
}

/* A ghost in a corner takes the rule of one wall after another. A smoother's own operators read none. */
void ghosts_add(const grid_matrix *m, const int cell[3], coupling w, row_room *room) {
  const double *position = m->op->columns->unknowns[w.column].position;
  for (int axis = 0; axis < 3; ++axis) {
    const int source = matrix_base(m, cell, axis) + w.offset[axis];
    if (!grid_holds_along(m->columns, &m->column_originals[w.column], position[axis], axis, source)) {
      const double place = source + position[axis];
      const bool upper = place > NEAR;
      if (m->role != ROLE_SMOOTHER) {
        add_ghost(&(ghost){m, cell, axis, 2 * axis + upper, upper ? place - m->columns->cells[axis] : -place, w, room});
      }
      return;
    }
  }
  list_add(&room->built, w);
}
