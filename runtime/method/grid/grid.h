/* One level of a method on a finite grid: its axes, the rule at each wall, and which unknowns it has. */
#pragma once

#include "method/method.h"

/* An open axis repeats as a periodic one does, but up to a phase, and its weights are frozen at one place. */
typedef enum axis_kind { AXIS_OPEN, AXIS_PERIODIC, AXIS_WALLED } axis_kind;

typedef struct finite_grid {
  const method *method;
  int level;
  axis_kind axes[3];
  int cells[3];
  int extent[3];          /* one more than the cells where unknowns lie on the upper wall */
  int solution_extent[3]; /* the same without a last cell that only patches need */
  sama_discretization kind;
  bool plain;                /* it has constant weights, and Dirichlet conditions on its walls */
  const sama_space *space;   /* of its system */
  int *fields;               /* of each unknown */
  wall_rule (*rules)[SIDES]; /* of each field */
  bool (*broken)[3]; /* a field is discontinuous along an axis, so the next cell's unknowns are not the wall's */
} finite_grid;

/* Running out of memory shows in the pool, here and below. */
finite_grid grid_make(const method *m, int level, const axis_kind axes[3], const int cells[3], pool *memory);

static inline bool grid_has_walls(const finite_grid *g) {
  return g->axes[0] == AXIS_WALLED || g->axes[1] == AXIS_WALLED || g->axes[2] == AXIS_WALLED;
}

static inline const method_level *grid_level_of(const finite_grid *g) { return &g->method->levels[g->level]; }

static inline const wall_rule *grid_rule(const finite_grid *g, int unknown, int side) {
  return &g->rules[g->fields[unknown]][side];
}

/* An unknown of any operator's cell, as a copy of one of the grid's that lies `shift` cells further on. */
typedef struct original {
  int unknown; /* or -1 if it is no copy */
  int shift[3];
  bool inner[3]; /* its patch lies within the cell along an axis, so that the cell beyond a wall has none */
} original;

const original *grid_originals(const finite_grid *g, const sama_space *space, pool *memory);

/* Whether the grid has an unknown, as far as one axis decides that. */
bool grid_holds_along(const finite_grid *g, const original *of, double position, int axis, int cell);

bool grid_holds(const finite_grid *g, const original *of, const double position[3], const int cell[3]);

/* The weight of a row in inner products: a stencil's row on a wall stands for half a cell. */
double grid_row_weight(const finite_grid *g, int unknown, const int cell[3]);

/* The inputs of the weights at a point that is given in cells. A wall mirrors what lies beyond it. */
sama_inputs grid_inputs_at(const finite_grid *g, const double where[3]);

/* Adds notes on what the method does at these walls that a user may not expect. */
void grid_note_limits(const finite_grid *g, report *notes);

/* The cells along an axis, with those taken once whose rows are alike: from `first` up to `end`, a period on. */
typedef struct cell_classes {
  int cells, first, end, period;
} cell_classes;

static inline int classes_skipped(const cell_classes *c) { return max_int(0, c->end - c->first - c->period); }
static inline int classes_count(const cell_classes *c) { return c->cells - classes_skipped(c); }

static inline int class_of(const cell_classes *c, int cell) {
  return cell >= c->end                ? cell - classes_skipped(c)
         : cell < c->first + c->period ? cell
         : c->period == 1              ? c->first
                                       : c->first + (cell - c->first) % c->period;
}

static inline int cell_of_class(const cell_classes *c, int index) {
  return index < c->first + c->period ? index : index + classes_skipped(c);
}

static inline int floor_divide(int a, int b) { return (a - modulo(a, b)) / b; }
