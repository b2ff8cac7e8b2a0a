/* A kernel with values for its options. It is plain data, so a copy is a problem of its own. */
#pragma once

#include "method/boundary.h"
#include "method/level.h"
#include "method/options.h"
#include "method/schemes/scheme.h"
#include "numerics/linear/krylov.h"

#include <math.h>

enum { BY_DEFAULT, BY_FILE, BY_USER };

/* The values of an option such as 16x4; a single one is not listed. */
typedef struct level_list {
  int count;
  unsigned short values[MOST_LEVELS];
} level_list;

struct sama_problem {
  const sama_kernel *kernel;
  double values[OPTION_COUNT]; /* NaN where nothing was set; of --coarsen and --smoother, 1 if time uses the kernel's */
  unsigned char origins[OPTION_COUNT]; /* who set each */
  time_choice time, coarse_time;
  level_list by_level[OPTION_NODES + 1 - OPTION_TIME_COARSEN];
  double theta[3], at[3];
  int theta_count, at_count;    /* of the components that were given */
  char boundary[BOUNDARY_TEXT]; /* as typed, or empty */
  double parameters[SAMA_MAX_PARAMETERS];
  int restart;       /* of GMRES, or 0 */
  int solver_levels; /* or 0: those of the measurement that a prediction goes beside */
  bool counts;       /* iterations are counted on its grid */
  bool compares;     /* it is one of several algorithms, and passes over what is for the others */
  bool unconfirmed;  /* its values only guide a search, and go without the precise route */
  report message;
};

/* Starts a problem with the defaults of the kernel's file; of a list there, it takes the first value. */
sama_status problem_start(sama_problem *problem, const sama_kernel *kernel);

sama_status problem_set(sama_problem *problem, option_id id, const char *text);
sama_status problem_set_number(sama_problem *problem, option_id id, double value);
sama_status problem_set_parameter(sama_problem *problem, const char *name, double value);

static inline bool problem_has(const sama_problem *problem, option_id id) { return !isnan(problem->values[id]); }

/* The value that was set, or else the default. */
static inline double problem_value(const sama_problem *problem, option_id id) {
  return problem_has(problem, id) ? problem->values[id] : options[id].value;
}

static inline int problem_integer(const sama_problem *problem, option_id id) { return (int)problem_value(problem, id); }

static inline const char *problem_word(const sama_problem *problem, option_id id) {
  return options[id].words[problem_integer(problem, id)];
}

static inline int problem_algorithm(const sama_problem *problem) { return problem_integer(problem, OPTION_ALGORITHM); }

/* Any algorithm but waveform relaxation. */
static inline bool problem_coarsens_time(const sama_problem *problem) {
  return problem_algorithm(problem) != ALGORITHM_WAVEFORM;
}

/* Parareal or MGRIT. */
static inline bool problem_reduces_time(const sama_problem *problem) {
  return problem_algorithm(problem) == ALGORITHM_PARAREAL || problem_algorithm(problem) == ALGORITHM_MGRIT;
}

/* Those two or space-time multigrid, which take --time-coarsen. */
static inline bool problem_coarsens_steps(const sama_problem *problem) {
  return problem_reduces_time(problem) || problem_algorithm(problem) == ALGORITHM_SPACE_TIME;
}

/* SDC, MLSDC or PFASST. */
static inline bool problem_collocates(const sama_problem *problem) {
  return problem_algorithm(problem) >= ALGORITHM_SDC;
}

static inline bool problem_has_one_level(const sama_problem *problem) {
  return problem_algorithm(problem) == ALGORITHM_PARADIAG || problem_algorithm(problem) == ALGORITHM_SDC;
}

/* SDC and MLSDC iterate on one step at a time. */
static inline bool problem_has_one_step(const sama_problem *problem) {
  return problem_collocates(problem) && problem_algorithm(problem) != ALGORITHM_PFASST;
}

/* How many values an option such as 16x4 has, and that of a level; the last one repeats. */
static inline int problem_level_values(const sama_problem *problem, option_id id) {
  return max_int(1, problem->by_level[id - OPTION_TIME_COARSEN].count);
}

static inline int problem_on_level(const sama_problem *problem, option_id id, int level) {
  const level_list *list = &problem->by_level[id - OPTION_TIME_COARSEN];
  return list->count > 1 ? list->values[min_int(level, list->count - 1)] : problem_integer(problem, id);
}

/* The option that gives the sweeps of a level before or after the correction, and the one that weighs sweep `index`. */
option_id problem_sweeps_option(const sama_problem *problem, int level, bool after);
option_id problem_weight_option(const sama_problem *problem, int level, int index, bool after);

static inline int problem_sweeps(const sama_problem *problem, int level, bool after) {
  return problem_integer(problem, problem_sweeps_option(problem, level, after));
}

static inline double problem_weight(const sama_problem *problem, int level, int index, bool after) {
  return problem_value(problem, problem_weight_option(problem, level, index, after));
}

double problem_correction(const sama_problem *problem, int level);

/* Those of the analysis; the solver of waveform relaxation takes as many as fit, unless they are set. */
int problem_levels(const sama_problem *problem);

/* A copy whose solver has the grid of the analysis, if that has one. */
sama_problem problem_on_analysis_grid(const sama_problem *problem);

/* Whether the analysis is exact along an axis, or along any. */
static inline bool problem_has_walls(const sama_problem *problem, int axis) {
  return problem_has(problem, OPTION_WALLS) &&
         (unsigned)problem_integer(problem, OPTION_WALLS) & (axis == ANY_AXIS ? 7U : 1U << (unsigned)axis);
}

int problem_open_axes(const sama_problem *problem);

/* Refuses a frequency that has other components than those of the open axes, and a place that has neither those nor
 * all. */
sama_status problem_admits_points(const sama_problem *problem, report *trouble);

/* Sets --at. */
void problem_freeze(sama_problem *problem, const double place[3]);

/* Whether some weight depends on a coordinate that the analysis freezes. */
bool problem_freezes(const sama_problem *problem, int axis);

/* Whether the file or --boundary names any condition. */
static inline bool problem_names_boundary(const sama_problem *problem) {
  const sama_kernel *kernel = problem->kernel;
  return problem->boundary[0] || (kernel->version >= 3 && (kernel->has_boundary || kernel->has_wall_integrals));
}

/* Whether the weights are, those of the walls too. */
static inline bool problem_is_real(const sama_problem *problem) {
  return problem->kernel->real && boundary_is_real(problem->kernel, problem->boundary);
}

/* The fine mesh width. */
double problem_width(const sama_problem *problem);

static inline krylov_kind problem_krylov(const sama_problem *problem) {
  return problem_has(problem, OPTION_KRYLOV) ? (krylov_kind)problem_integer(problem, OPTION_KRYLOV) : KRYLOV_NONE;
}

static inline norm_kind problem_norm(const sama_problem *problem) {
  return problem_has(problem, OPTION_NORM)     ? (norm_kind)problem_integer(problem, OPTION_NORM)
         : problem_has(problem, OPTION_KRYLOV) ? NORM_RESIDUAL
                                               : NORM_ERROR;
}

/* The value of an option of KIND_WORD as it is typed. */
const char *problem_describe(const sama_problem *problem, option_id id, char text[32]);

static inline const time_choice *problem_coarse_time(const sama_problem *problem) {
  return problem_has(problem, OPTION_COARSE_TIME) && problem_coarsens_steps(problem) ? &problem->coarse_time
                                                                                     : &problem->time;
}

static inline bool problem_is_semi_lagrangian(const sama_problem *problem) {
  return time_is_semi_lagrangian(&problem->time) || time_is_semi_lagrangian(problem_coarse_time(problem));
}

/* tau, or for a fractional scheme its power. */
double problem_step_scale(const sama_problem *problem);

/* Whether an option in the file's `method` is in force: its cycle is for its own algorithm alone. */
bool problem_follows_file(const sama_problem *problem, option_id id);

int problem_threads(const sama_problem *problem);

/* Adds a line for each entry of the file's `method` that a later one replaces, as nu1 and pre do. */
void kernel_note_defaults(const sama_kernel *kernel, report *notes);

/* Whether the file has a parameter or an option of a name. */
bool kernel_has_name(const sama_kernel *kernel, const char *name);

/* The index of a parameter, or -1. */
int kernel_parameter(const sama_kernel *kernel, const char *name);

/* A name of a parameter or option as the file spells it. */
const char *kernel_spelling(const sama_kernel *kernel, const char *name);

/* The setting with a name in a list, or NULL. */
const sama_setting *setting_find(const sama_setting *settings, const char *name);
