/* How to build one kind of harmonic block: a list of matrix products that is the same at every frequency. */
#pragma once

#include "analysis/harmonics/matrix.h"
#include "method/method.h"

typedef enum plan_kind {
  PLAN_CYCLE,          /* the error operator T */
  PLAN_PRECONDITIONER, /* no block: a cycle from zero, and the operator that is solved */
  PLAN_SMOOTHING,      /* the sweeps alone, and then the ideal coarse-grid filter */
  PLAN_SWEEPS,         /* the same without the filter, on the harmonics of their own period */
  PLAN_JACOBI,         /* D^-1 K of a level, by its spare sweep */
  PLAN_SYSTEM,         /* K of a level */
  PLAN_INVERSE,        /* K^-1 of a level, on the harmonics of its own period */
  PLAN_OPERATOR,       /* K itself on those */
  PLAN_SYMBOLS         /* no block: K of a level on the method's period, and by the flags its transfers and sweeps */
} plan_kind;

/* The plain ways, which the fast ones are checked against. */
enum { PLAN_GENERAL = 1 /* not the rank-one block */, PLAN_SUMMED = 2 /* nor any generated symbol */ };

/* The way of a deep cycle for any other, which checks it against the block. */
enum { PLAN_APPLIED = 2048 };

enum {
  PLAN_ORIGIN = 16,      /* it may be asked for theta = 0 itself: see origin.h */
  PLAN_COARSENED = 32,   /* the restriction and the prolongation are its second and third matrix */
  PLAN_SMOOTHED = 64,    /* what each sweep makes of a residual is a formed matrix */
  PLAN_UNINVERTED = 256, /* no block: only the matrices that it inverts, and those not inverted */
  PLAN_ON_GRID = 4096,   /* see plan_make_on_grid */
  PLAN_NORMED = 512      /* T acts on vectors whose 2-norm is the residual's or the energy norm of the error */
};

enum { LARGEST_LANE_POWER = 32 /* rows, for which powers estimate the radius */, MOST_BOXED_HARMONICS = 16 };

enum {
  PANEL = 4 /* columns of the block that are built together */,
  NO_REGISTER = -1,
  NO_MATRIX = -1 /* the identity */
};

/* target = base + weight * matrix * source; each register is the first of its rows. */
typedef struct instruction {
  int matrix, target, source, base;
  double weight;
  int rows;
} instruction;

/* target = base + weight * the sum of the next `count` terms, for single rows. */
typedef struct sparse_row {
  int target, base, count;
  double weight;
} sparse_row;

typedef struct sparse_term {
  int value, source;
} sparse_term;

typedef struct sparse_panel {
  const sparse_row *first, *result; /* the last rows are all those of the result, and count from its first */
  const sparse_term *terms;
} sparse_panel;

/* Instructions that make a matrix from the identity. It is block diagonal with blocks of `size` rows, so that many
 * columns are enough: each holds one of every block. */
typedef struct routine {
  int first, end, result, size;
  int matrix;                 /* that receives a formed sweep */
  const sparse_panel *panels; /* or NULL: see sparse_panels.h */
} routine;

/* Sweeps with the same smoother and weight. */
typedef struct sweep_kind {
  sama_block_function *function;
  const double *c;
  const sama_smoother *smoother;
} sweep_kind;

typedef struct plan {
  const method *method;
  plan_kind kind;
  unsigned flags;
  int first_level, level_count;
  int harmonics[MOST_LEVELS][3];  /* on each level; on the first, this is the period */
  int widths[MOST_LEVELS][3];     /* of a level's cells, in cells of the first */
  cdouble *turns[MOST_LEVELS][3]; /* exp(i pi k / harmonics) */
  int rows;                       /* of the block */
  int part_rows;                  /* or 0: the block is made of small ones of this size, along its diagonal */
  int sweeps;                     /* that a smoothing plan runs */
  bool applied;                   /* it forms no block, and is only applied to vectors: see applied.h */
  bool real;                      /* wherever a and b are */
  bool cancels;                   /* the block loses accuracy near theta = 0 */

  const sama_rank_one *rank_one; /* if not NULL, it stands in for the rest */
  int kind_count;
  sweep_kind *kinds;
  int (*kind_counts)[2];

  int matrix_count, instruction_count;
  symbol_matrix *matrices;
  instruction *instructions;
  int register_rows;
  routine whole;                       /* makes the block */
  routine product, inverse;            /* of a preconditioner or on a grid: with the operator that is solved */
  int sweep_matrices[2 * MOST_SWEEPS]; /* the formed matrix of each sweep on the first grid, or 0 */
  int formed_count;
  routine *formed; /* sweeps of the first grid that keep the harmonics apart are multiplied out once */
  int value_count, most_slots, largest_inverse, largest_component;
  pool memory;
} plan;

/* All but the instructions, which compile.h adds. */
sama_status plan_start(plan *p, const method *m, plan_kind kind, int level, unsigned flags, report *trouble);

void plan_free(plan *p);

/* The rows of the cycle's block on `level_count` grids; any number past the limit if it is too large. */
double plan_cycle_rows(const sama_kernel *kernel, int level_count);

/* Whether that block is too large to be formed. */
bool plan_is_deep(const sama_kernel *kernel, int level_count);

/* Those rows, up to SAMA_MAX_BLOCK, for all stages of a step. */
int plan_block_rows(const method *m);

/* The sweeps of a smoothing plan. */
int plan_smoothing_sweeps(const method *m);

/* The cells after which that cycle repeats. */
void plan_cycle_period(const sama_kernel *kernel, int level_count, int period[3]);

/* Refuses a block that is too large to be formed. */
sama_status plan_admits_rows(double rows, report *trouble);

/* Refuses a cycle that cannot even be applied. */
sama_status plan_admits_cycle(const sama_kernel *kernel, int level_count, report *trouble);

/* Whether its block can be bounded on a whole box of frequencies. */
bool plan_encloses_boxes(const plan *p);

/* Whether a harmonic of the frequency in one lane is a low frequency for the first coarsening. */
bool plan_is_low(const plan *p, int harmonic, const sama_waves *at, int lane);
