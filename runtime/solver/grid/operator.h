/* An operator of the kernel on a finite grid.
 *
 * A vector holds the time line of unknown k of cell (x, y, z) at (((z ny + y) nx + x) count + k) line.
 * Complex problems are solved as real ones, with each unknown split in two. An unknown that a wall fixes is
 * stored and stays 0. Where unknowns lie on an upper wall, that axis has one more cell for them. */
#pragma once

#include "method/grid/assembly.h"
#include "method/layout.h"
#include "solver/grid/series.h"

enum { RUN_VALUES = 1024 /* that a thread sums before it convolves them */ };

/* Asks for values that lie `ahead` of an address, and may lie outside its array. Long unrolled sums leave the processor
 * no room to look ahead by itself. */
static inline void prefetch_values(const double *from, ptrdiff_t ahead, ptrdiff_t count) {
  for (ptrdiff_t k = 0; k < count && k < RUN_VALUES; k += SAMA_LANES) {
    const uintptr_t address = (uintptr_t)from + sizeof *from * (size_t)(ahead + k);
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
  }
}

/* What all grids of a solver share. */
typedef struct domain {
  int dim;
  bool periodic[3];
  bool complex_walls;
  int parts; /* of an unknown: 2 if the weights are complex */
  int threads;
  int widest_cell; /* the most rows in a cell of a system */
  time_series timed, plain;
  pool memory;
} domain;

/* Without its series. */
domain domain_of(const sama_problem *problem, const layout *l, int threads);

static inline bool domain_is_periodic(const domain *d) { return d->periodic[0] && d->periodic[1] && d->periodic[2]; }

/* The first `level_count` grids of a layout. Free its memory also after a failure. */
sama_status domain_assemble(assembly *a, const method *m, const layout *l, int level_count, report *trouble);

typedef struct tap {
  int column, offset[3];
  ptrdiff_t distance; /* in values, from the base cell's first one */
  double mass, stiffness;
} tap;

/* Negative if it reads an unknown that comes before the row's own, positive if after. */
static inline int tap_order(const tap *t, int row) {
  return t->offset[2] ? t->offset[2] : t->offset[1] ? t->offset[1] : t->offset[0] ? t->offset[0] : t->column - row;
}

typedef struct tap_row {
  int count;
  tap *taps;
  double centre_mass, centre_stiffness;
  const struct tap_groups *groups; /* or NULL */
} tap_row;

/* The tap that reads an unknown at an offset, or NULL. */
tap *find_tap(const tap_row *row, int column, const int offset[3]);

/* A row in cell x reads around the base cell x * widen / narrow of the source grid. */
typedef struct grid_operator {
  const domain *domain;
  const grid_matrix *matrix;
  const sama_operator *op;
  const double *c;
  operator_role role;
  const struct grid_operator *system; /* that it is a splitting of, or NULL */
  int cells[3], source_cells[3], widen[3], narrow[3], period[3];
  int row_count, column_count;
  tap_row *rows;        /* by cell of the period, then by unknown */
  int first[3], end[3]; /* the rows in these cells meet no boundary, and are those above */
  int most_taps;
  cell_classes classes[3];
  tap_row *kept_rows;         /* or NULL: see boundary.h */
  const double *cell_weights; /* or NULL: see cell_stencil.h */
  const bool *follows_stencil;
  const struct tensor *tensor; /* or NULL */
} grid_operator;

/* Running out of memory shows in the domain's pool. */
void grid_operator_start(grid_operator *g, domain *d, const grid_matrix *matrix, const grid_operator *system);

/* The taps of one part of a row, with sources that `cell` wraps; without a cell, none are. `taps` has room for all. */
tap_row grid_taps(const grid_operator *g, coupling_row weights, const int cell[3], int row, tap *taps);

/* What a message calls an operator that is solved with. */
static inline const char *grid_name(const grid_operator *g) { return g->role == ROLE_SYSTEM ? "system" : "smoother"; }

/* Whether its kernel has the fields of version 3. */
static inline bool grid_is_recent(const grid_operator *g) { return g->matrix->home->method->kernel->version >= 3; }

static inline const time_series *grid_series(const grid_operator *g) {
  return g->op->timed ? &g->domain->timed : &g->domain->plain;
}

static inline const tap_row *grid_row(const grid_operator *g, const int cell[3], int row) {
  int place = 0;
  for (int axis = 2; axis >= 0; --axis) { /* most periods are 1 or 2, and need no division */
    const int period = g->period[axis];
    place = place * period + (period <= 2 ? cell[axis] & (period - 1) : cell[axis] % period);
  }
  return &g->rows[place * g->row_count + row];
}

static inline bool grid_is_interior(const grid_operator *g, const int cell[3]) {
  return cell[0] >= g->first[0] && cell[0] < g->end[0] && cell[1] >= g->first[1] && cell[1] < g->end[1] &&
         cell[2] >= g->first[2] && cell[2] < g->end[2];
}

static inline int base_cell(const grid_operator *g, const int cell[3], int axis) {
  const int narrow = g->narrow[axis];
  return narrow == 1 ? cell[axis] * g->widen[axis] : narrow == 2 ? cell[axis] / 2 : cell[axis] / narrow;
}

/* The number of cells before this one. */
static inline ptrdiff_t cell_index(const int cell[3], const int cells[3]) {
  return cell[0] + cells[0] * (cell[1] + (ptrdiff_t)cells[1] * cell[2]);
}

static inline ptrdiff_t cell_count(const int cells[3]) { return (ptrdiff_t)cells[0] * cells[1] * cells[2]; }

/* Where the values of a cell begin in the source vector. */
static inline ptrdiff_t grid_source_start(const grid_operator *g, const int source[3]) {
  return cell_index(source, g->source_cells) * g->column_count * series_line(&g->domain->timed);
}

/* In values, to a few cells past the last neighbour of a cell. */
static inline ptrdiff_t grid_lead(const grid_operator *g) {
  return grid_source_start(g, (int[]){3 * g->widen[0], g->domain->dim > 1, g->domain->dim > 2});
}

/* Where the distances of a cell's taps are counted from. */
static inline ptrdiff_t grid_base(const grid_operator *g, const int cell[3]) {
  const int base[3] = {base_cell(g, cell, 0), base_cell(g, cell, 1), base_cell(g, cell, 2)};
  return grid_source_start(g, base);
}

/* Whether it couples no cells. */
bool grid_is_local(const grid_operator *g);

/* Where real unknown number `point` of an operator's rows lies in the unit domain; false on the boundary. */
bool grid_locate(const grid_operator *g, ptrdiff_t point, double x[3], int *unknown);

/* Its number in a solution that a caller sees; -1 in a cell that is stored only for patches. */
ptrdiff_t grid_solution_point(const grid_operator *g, ptrdiff_t point);
