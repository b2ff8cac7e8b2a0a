/* sama: mode analysis of multigrid methods, and a solver to check it against.
 *
 * A kernel is the C that `sama gen` or sama_add_analyzer() makes from a stencil file. A problem is a kernel
 * with values for its options. Every call returns a status; sama_message() says what went wrong.
 *
 * The library never prints or exits. Problems share nothing, so different threads may use different
 * problems at the same time, and a child may go on after fork(). It calls the BLAS from threads of its own, so it
 * holds OpenBLAS to one thread for the length of a call. */
#ifndef SAMA_H
#define SAMA_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SAMA_API __attribute__((visibility("default")))

/* ---- Using a kernel ---------------------------------------------------------------------------------------- */

/* The values are the program's exit statuses. */
typedef enum sama_status { SAMA_OK = 0, SAMA_FAILED = 1, SAMA_BAD_INPUT = 2 } sama_status;

typedef struct sama_kernel sama_kernel;
typedef struct sama_problem sama_problem;

/* The library's version, such as "1.0.0". */
SAMA_API const char *sama_version(void);

/* Makes a problem with the defaults of the kernel's file. The kernel must outlive it. The caller owns
 * *problem, also after a failure, when it holds the message; it is NULL only if memory ran out. After a success
 * the message has the generator's warnings about the file. */
SAMA_API sama_status sama_create(const sama_kernel *kernel, sama_problem **problem);

/* Frees a problem; NULL is allowed. */
SAMA_API void sama_destroy(sama_problem *problem);

/* Why the last call failed. After a success it is a caveat on the result, or "". The problem owns the text,
 * which is valid until the next call. */
SAMA_API const char *sama_message(const sama_problem *problem);

/* The number of axes in space; 0 for a problem that could not be made. */
SAMA_API int sama_dim(const sama_problem *problem);

/* Sets an option under its command-line name, without the dashes, to one value: ("lambda", "2^-4"),
 * ("time", "bdf2"). Options that shape the kernel, such as "smoother", are fixed when it is generated.
 * "cells" is the solver's grid; that of `sama analyze --cells` is "analysis-cells". */
SAMA_API sama_status sama_set(sama_problem *problem, const char *option, const char *value);

/* The same for a numeric option. */
SAMA_API sama_status sama_set_number(sama_problem *problem, const char *option, double value);

/* Sets a param() of the stencil file. */
SAMA_API sama_status sama_set_parameter(sama_problem *problem, const char *name, double value);

/* Computes "mu", "mu_K", "rho", "rho_long", "rate_K", "typical_K", "cycles", "typical_count", "typical_work",
 * "speedup", "ellipticity", "condition", "eig_min", "eig_max" or "kappa". *value is infinite where the quantity is
 * unbounded. Unless it is NULL, theta receives three numbers: the frequency that decides it. */
SAMA_API sama_status sama_analyze(sama_problem *problem, const char *quantity, double *value, double *theta);

/* The cycle's error operator, within the first time step, at `count` frequencies of three numbers each. *rows receives
 * the size of a block, also with a count of 0, and `blocks` the complex entries of each as pairs, in row order. Row
 * h * n + k is unknown k of harmonic h, with x fastest; several stages of a step follow each other. */
SAMA_API sama_status sama_block(sama_problem *problem, const double *theta, int count, double *blocks, int *rows);

/* Runs the solver for `count` cycles from a seeded random error, and stores the factor by which each cycle
 * reduces the error's 2-norm in history[0 .. count - 1]. The options "krylov", "norm" and "start" change those. */
SAMA_API sama_status sama_measure(sama_problem *problem, int count, double *history);

/* Runs the solver to the option "tolerance". *count receives its iterations, or infinity with the cause as a caveat. */
SAMA_API sama_status sama_count(sama_problem *problem, double *count);

/* The value of an unknown of the cell at the point x[0 .. 2] and the time t. */
typedef double sama_function(const double *x, double t, int unknown, void *context);

/* The number of doubles in a solution: cells^dim * unknowns * steps, with 1 step for a steady problem. An axis with
 * unknowns on its upper wall, as under a Neumann condition on nodes, has cells + 1 in place of cells, also below. */
SAMA_API sama_status sama_solution_size(sama_problem *problem, size_t *size);

/* Solves B u' + A u = B source with u(0) = initial on the unit interval, square or cube, until the residual
 * has fallen by the option "tolerance", or where time is coarsened the change of a cycle.
 * A steady problem solves A u = source and ignores `initial`.
 * Either function may be NULL for zero. The weights must be real.
 *
 * The caller's array receives unknown k of cell (x, y, z) after step n + 1 at
 * solution[(((z * cells + y) * cells + x) * unknowns + k) * steps + n]; Dirichlet points hold 0.
 * Unless it is NULL, *cycles receives the number of cycles. It is SAMA_FAILED if they do not converge.
 * SDC and MLSDC solve one step after another, and give the cycles of the slowest. */
SAMA_API sama_status sama_solve(sama_problem *problem, sama_function *source, sama_function *initial, void *context,
                                double *solution, int *cycles);

/* The command line of a stand-alone analyzer. It prints, so it is in a library of its own: sama::main. */
SAMA_API int sama_main(const sama_kernel *kernel, int argc, char **argv);

/* ---- The descriptor ----------------------------------------------------------------------------------------
 * Generated code fills these in and the runtime reads them. Other code needs none of them. Later versions
 * only append fields, and go on reading the kernels of earlier ones. */

#define SAMA_KERNEL_VERSION 3
#define SAMA_LANES 8
#define SAMA_MAX_PARAMETERS 32
#define SAMA_MAX_BLOCK 1024
#define SAMA_MAX_OFFSETS 125

/* One complex number for each of the frequencies that are evaluated together. */
typedef struct __attribute__((aligned(64))) sama_lanes {
  double re[SAMA_LANES], im[SAMA_LANES];
} sama_lanes;

typedef struct sama_waves {
  sama_lanes half[3]; /* exp(i theta / 2) along each axis */
  sama_lanes a, b;    /* the time scheme's part of K = a B + b A */
} sama_waves;

/* What the weights of one level depend on. */
typedef struct sama_inputs {
  double h, hx, hy, hz;
  double omega; /* of the running sweep */
  double shift; /* |a / b| within one time step */
  const double *parameters;
  double place[3], spacing[3]; /* from version 3: of a row in the unit domain, and the width of a cell there */
} sama_inputs;

typedef struct sama_unknown {
  const char *name;
  double position[3]; /* in cell widths */
} sama_unknown;

typedef struct sama_space {
  int count;
  const sama_unknown *unknowns;
} sama_space;

typedef enum sama_part { SAMA_PLAIN, SAMA_MASS, SAMA_STIFFNESS } sama_part; /* times 1, a or b */

/* Unknown `row` in cell `cell` of the period reads unknown `column` at `offset` cells from there, with the
 * weight factor * c[coefficient], times i if `imaginary`. Cells of the period are numbered with x fastest. */
typedef struct sama_entry {
  short cell, row, column, offset[3], part, imaginary;
  int coefficient;
  double factor;
} sama_entry;

/* An entry of a symbol. It takes theta to theta + 2 pi shift / period, with shifts numbered as cells are. */
typedef struct sama_slot {
  short shift, row, column;
} sama_slot;

typedef void sama_symbol_function(const double *c, const sama_waves *at, sama_lanes *slots);

/* Applies the mass (or plain) part and the stiffness part of a scalar stencil to u[0 .. count - 1], whose
 * neighbours lie stride[axis] away. It works on whole groups of SAMA_LANES, so the arrays need that slack. */
typedef void sama_stencil_function(const double *c, const double *u, const ptrdiff_t *stride, ptrdiff_t count,
                                   double *mass, double *stiffness);

/* A number that a cell stencil needs. The runtime hands it one for each of its list, as w. */
typedef struct sama_weight {
  short row, column, offset[3], part;
} sama_weight;

/* The same sums for all rows of a cell. cells[k] has the unknowns of the cell at offsets[k], with `line` values each.
 */
typedef struct sama_cell_stencil {
  int offset_count;
  const short (*offsets)[3];
  int weight_count;
  const sama_weight *weights;
  void (*sums)(const double *w, const double *const *cells, ptrdiff_t line, double *mass, double *stiffness);
} sama_cell_stencil;

typedef struct sama_operator {
  const char *name;
  const sama_space *rows, *columns;
  int period[3];
  int timed;       /* its entries are mass and stiffness, not plain */
  int splits;      /* it is made of parts of the system, and follows it at a boundary */
  int weighted;    /* it depends on omega */
  int real_symbol; /* wherever a and b are real */
  int entry_count;
  const sama_entry *entries;
  int slot_count;
  const sama_slot *slots;         /* NULL: every row and column in turn, without a shift */
  sama_symbol_function *symbol;   /* NULL: too large to unroll, and summed from the entries */
  int operations;                 /* of `symbol` */
  sama_stencil_function *stencil; /* or NULL */
  int summand_count; /* from version 3: of a weak form that was generated for walls, or a smoother's fill */
  const struct sama_summand *summands;
  int varies[3];                         /* some weight depends on this coordinate */
  const sama_cell_stencil *cell_stencil; /* or NULL */
} sama_operator;

/* What a row of a weak form gets from a stencil beside the form, from one element or inner face, from one face on a
 * wall, and from u v on such a face. The one summand of a smoother's operator is its fill: the multiples that it takes
 * of the weights that the system has only next to a wall. */
typedef enum sama_summand_kind {
  SAMA_OF_ROW,
  SAMA_OF_INNER,
  SAMA_OF_WALL,
  SAMA_OF_ROBIN,
  SAMA_OF_FILL
} sama_summand_kind;

typedef struct sama_summand {
  const sama_operator *op;
  sama_summand_kind kind;
  int side;           /* of a wall: left, right, bottom, top, back, front */
  int cells[2][3];    /* beside the face, or an element's twice, from the row's cell; on a wall the inner one first */
  double centroid[3]; /* likewise, in cell widths */
} sama_summand;

typedef struct sama_factor {
  const sama_operator *op;
  int inverse;
} sama_factor;

/* u += weight * c[coefficient] * (the factors, first to last, applied to f - K u) */
typedef struct sama_step {
  double weight;
  int coefficient;
  int factor_count;
  const sama_factor *factors;
} sama_step;

/* Under a polynomial's schedule, a sweep of several steps is weighted as a whole, and its steps are not. */
typedef enum sama_schedule {
  SAMA_GIVEN_WEIGHTS,
  SAMA_CHEBYSHEV_FIRST,
  SAMA_CHEBYSHEV_FOURTH,
  SAMA_CHEBYSHEV_OPTIMIZED /* from version 2 */
} sama_schedule;

typedef struct sama_smoother {
  const char *name;
  sama_schedule schedule;
  double work; /* of a sweep, in products with K */
  int step_count;
  const sama_step *steps;
  /* From version 3, or NULL for a file's own: the usual name of the bundled smoother that it is, or is a polynomial in.
   */
  const char *bundled;
} sama_smoother;

/* Transfers are operators on the fine cells; only the rows or columns of the coarse cells count. */
typedef struct sama_level {
  int coefficient_count;
  void (*coefficients)(const sama_inputs *in, double *c);
  int scale; /* c[scale] is the power of the widths that the rows carry */
  const sama_operator *system;
  int coarsen[3]; /* this and the rest are zero on a last level */
  const sama_operator *restriction, *prolongation;
  const sama_smoother *smoothers[2]; /* before and after the correction */
} sama_level;

/* The real and the imaginary part are factor * c[coefficient]. */
typedef struct sama_value {
  double factor[2];
  int coefficient[2];
} sama_value;

typedef enum sama_condition_kind {
  SAMA_DIRICHLET,
  SAMA_PERIODIC,
  SAMA_NEUMANN,
  SAMA_ROBIN,
  SAMA_GHOST
} sama_condition_kind;

typedef struct sama_condition {
  sama_condition_kind kind;
  int layers, count;        /* of ghosts, and the weights of each; both 1 for Robin's coefficient */
  const sama_value *values; /* layer after layer */
  const char *place;        /* in the file, or NULL */
} sama_condition;

typedef struct sama_field {
  const char *name, *group; /* the second is the vector that it is a component of, or its own name */
  sama_condition sides[6];
} sama_field;

typedef enum sama_discretization { SAMA_STENCIL, SAMA_ELEMENTS, SAMA_SPLINES } sama_discretization;

/* The boundary conditions of one level. */
typedef struct sama_walls {
  sama_discretization kind;
  int field_count;
  const sama_field *fields;
  const int *field_of; /* each unknown */
} sama_walls;

/* A level's system without the explicit part of its stiffness, and that part alone. */
typedef struct sama_splitting {
  const sama_operator *parts[2];
} sama_splitting;

/* Fills `out` for each of `batches` batches; x[batch] stands in for at->half[0]. */
typedef void sama_block_function(const double *c, const double *coarse_c, const sama_waves *at, const sama_lanes *x,
                                 int batches, sama_lanes *out);

/* A scalar two-grid method whose smoothers keep the harmonics apart: T = S_post (I - p q^T) S_pre. */
typedef struct sama_rank_one {
  int harmonics;
  sama_block_function *correction; /* p, then q = R K / Kc */
  sama_block_function *sweeps[2];  /* the diagonal of S */
  int operations[3];               /* of these three, for each batch */
} sama_rank_one;

/* Lists of settings end with a NULL name. */
typedef struct sama_setting {
  const char *name, *value, *place;
} sama_setting;

typedef struct sama_parameter {
  const char *name;
  double value;
} sama_parameter;

struct sama_kernel {
  int version;
  const char *name;
  int dim;
  int has_mass;
  int parameter_count;
  const sama_parameter *parameters;
  const sama_setting *file_options; /* each option() with its value */
  const sama_setting *choices;      /* the options that are fixed in this kernel */
  const sama_setting *defaults;     /* the rest of the file's `method` */
  const char *notes;                /* the generator's warnings, one a line */
  int level_count;
  const sama_level *levels;
  int repeats;                   /* the last level stands for all coarser ones */
  const sama_rank_one *rank_one; /* or NULL */
  /* Proven from the exact weights: */
  int real;              /* theta and -theta give conjugate blocks */
  int mirror[3];         /* reflecting this axis changes nothing */
  int exchange[3];       /* nor does exchanging it with the next, where their widths are equal */
  int hermitian;         /* the systems are, and each restriction is a multiple of the prolongation's adjoint */
  int adjoint_smoothers; /* the second smoother is the adjoint of the first */
  /* From version 2: */
  int prefers_periodic; /* fixing the unknowns on a boundary is no natural condition for them */
  int order;            /* of the differential operator, or 0 if it is not known */
  int coarsens_time;    /* its coarsening and its smoother were chosen for such an algorithm */
  int stages;
  const double *tableau; /* or NULL: the rows of Butcher's A, and then b */
  /* From version 3: */
  int has_coarse; /* the file has a `coarse` operator */
  int coarse_stages;
  const double *coarse_tableau; /* or NULL: that of the coarser levels in time */
  /* Or NULL: the operator that is solved, where the levels are those of its preconditioner. It has the coefficients of
   * the first level. */
  const sama_operator *solved;
  const sama_walls *walls;              /* for each level */
  int has_boundary, has_wall_integrals; /* the file has that key; a form has ds */
  int varies[3], walls_vary;            /* some weight depends on this coordinate; a wall's rule on any */
  const char *place;                    /* of the stiffness in the file */
  const sama_splitting *splittings;     /* for each level, or NULL */
  const double *explicit_tableau, *coarse_explicit_tableau; /* or NULL */
};

#ifdef __cplusplus
}
#endif

#endif
